import type { LucideIcon } from "lucide-react";
import { type ComponentProps, memo } from "react";

interface Props extends ComponentProps<"button"> {
  icon: LucideIcon;
  label: string;
  keys?: string;
  pressed?: boolean;
}

export const IconButton = memo(function IconButton({
  icon: Icon,
  label,
  keys,
  pressed,
  className = "",
  ...rest
}: Props) {
  return (
    <button
      type="button"
      className={`icon ${className}`}
      aria-label={label}
      title={keys ? `${label} (${keys})` : label}
      aria-pressed={pressed}
      {...rest}
    >
      <Icon />
    </button>
  );
});
