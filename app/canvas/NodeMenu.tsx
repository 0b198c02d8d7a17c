import { DropdownMenu } from "radix-ui";
import { canExpand } from "../../runtime/graph/expand.ts";
import { isGroup } from "../../runtime/graph/groups.ts";
import { catalogue } from "../catalogue.ts";
import { canSave, SAVE, saveToPalette } from "../code/palette.ts";
import { selectedNodes } from "../state/editor.ts";
import { MenuList } from "../ui/Menu.tsx";
import {
  deleteSelection,
  duplicateSelection,
  foldSelection,
  toggleBypass,
  toggleCollapsed,
  togglePinned,
  unfoldSelection,
} from "./actions.ts";
import { EXPAND, expand } from "./expanding.ts";
import type { Point } from "./viewport.ts";

/** What a right click on a node offers for the selection. */
export function NodeMenu({ at, onClose }: { at: Point; onClose(): void }) {
  const nodes = selectedNodes();
  const expandable = nodes.length === 1 && canExpand(nodes[0], catalogue);
  const items = [
    ...(expandable ? [{ label: EXPAND, run: () => expand(nodes[0]) }] : []),
    { label: nodes.every(({ bypass }) => bypass) ? "Stop bypassing" : "Bypass", run: toggleBypass },
    {
      label: nodes.every(({ collapsed }) => collapsed) ? "Show the whole card" : "Collapse to the title",
      run: toggleCollapsed,
    },
    {
      label: nodes.every(({ pinned }) => pinned) ? "Unpin the figure" : "Pin the figure below the graph",
      run: togglePinned,
    },
    { label: "Duplicate", run: duplicateSelection },
    ...(nodes.length > 1 ? [{ label: "Fold into a group", run: foldSelection }] : []),
    ...(nodes.some(isGroup) ? [{ label: "Unfold", run: unfoldSelection }] : []),
    ...(nodes.length === 1 && canSave(nodes[0]) ? [{ label: SAVE, run: () => saveToPalette(nodes[0]) }] : []),
    { label: "Delete", run: deleteSelection },
  ];
  return (
    <DropdownMenu.Root open modal={false} onOpenChange={onClose}>
      <DropdownMenu.Trigger asChild>
        <span role="button" aria-label="Node" style={{ position: "fixed", left: at.x, top: at.y }} />
      </DropdownMenu.Trigger>
      <MenuList items={items} align="start" />
    </DropdownMenu.Root>
  );
}
