import { DropdownMenu } from "radix-ui";
import type { ReactElement } from "react";

export interface MenuItem {
  label: string;
  run(): unknown;
}

export function MenuList({ items, align }: { items: MenuItem[]; align: "start" | "end" }) {
  return (
    <DropdownMenu.Content className="menu-list" align={align} sideOffset={4} collisionPadding={8}>
      {items.map(({ label, run }) => (
        <DropdownMenu.Item key={label} onSelect={run}>
          {label}
        </DropdownMenu.Item>
      ))}
    </DropdownMenu.Content>
  );
}

export function Menu({ trigger, items }: { trigger: ReactElement; items: MenuItem[] }) {
  return (
    <DropdownMenu.Root modal={false}>
      <DropdownMenu.Trigger asChild>{trigger}</DropdownMenu.Trigger>
      <MenuList items={items} align="end" />
    </DropdownMenu.Root>
  );
}
