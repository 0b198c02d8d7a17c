import type { ComponentProps } from "react";

interface Props<T extends string> extends Omit<ComponentProps<"select">, "value" | "onChange"> {
  value: T;
  options: readonly T[];
  onChange(value: NoInfer<T>): void;
  /** What to show for the option "". */
  none?: string;
  label?(option: NoInfer<T>): string;
}

export function Select<T extends string>({ value, options, onChange, none, label, ...rest }: Props<T>) {
  return (
    <select value={value} onChange={(event) => onChange(event.target.value as T)} {...rest}>
      {[...new Set([...options, value])].map((option) => (
        <option key={option} value={option}>
          {option ? (label?.(option) ?? option) : none}
        </option>
      ))}
    </select>
  );
}
