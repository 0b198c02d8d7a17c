import {
  Brush,
  Circle,
  Contrast,
  Crosshair,
  Eraser,
  Hand,
  type LucideIcon,
  Maximize,
  Pentagon,
  Ruler,
  Scan,
  SquareDashed,
  ZoomIn,
  ZoomOut,
} from "lucide-react";
import type { ReactNode } from "react";
import { COLOUR_MAPS, PARTS } from "../../nodes/view/display.ts";
import { nameOfChoice } from "../ui/choice-names.ts";
import { IconButton } from "../ui/IconButton.tsx";
import { Select } from "../ui/Select.tsx";
import { type Controls, type Tool, WHOLE, zoomed } from "./Pane.tsx";
import type { Look } from "./useShown.ts";

const TOOLS: [Tool, LucideIcon, string][] = [
  ["locate", Crosshair, "Move the planes"],
  ["window", Contrast, "Window and level"],
  ["pan", Hand, "Pan"],
  ["line", Ruler, "Line profile"],
  ["box", SquareDashed, "Box region"],
  ["ellipse", Circle, "Ellipse region"],
];

const DRAWING_TOOLS: typeof TOOLS = [
  ["polygon", Pentagon, "Polygon"],
  ["brush", Brush, "Brush"],
  ["erase", Eraser, "Eraser"],
];

interface Props {
  look: Look;
  controls: Controls;
  canLocate: boolean;
  canDraw: boolean;
  onLook(look: Partial<Look>): void;
  onTool(tool: Tool): void;
  exportMenu: ReactNode;
  children: ReactNode;
}

function toggleFullScreen(inside: Element): void {
  void (
    document.fullscreenElement ? document.exitFullscreen() : inside.closest(".viewer")!.requestFullscreen()
  ).catch(() => {});
}

export function ViewerToolbar({
  look,
  controls: { tool, camera, onCamera },
  canLocate,
  canDraw,
  onLook,
  onTool,
  exportMenu,
  children,
}: Props) {
  return (
    <div className="row wrap viewer-tools">
      <label>
        Part{" "}
        <Select
          label={nameOfChoice}
          value={look.part}
          options={["auto", ...PARTS]}
          onChange={(part) => onLook({ part })}
        />
      </label>
      <label>
        Colours{" "}
        <Select
          label={nameOfChoice}
          value={look.colours}
          options={["auto", ...COLOUR_MAPS]}
          onChange={(colours) => onLook({ colours })}
        />
      </label>
      {children}
      <span className="row tight" role="group" aria-label="Tool">
        {[...TOOLS.slice(canLocate ? 0 : 1), ...(canDraw ? DRAWING_TOOLS : [])].map(([name, icon, label]) => (
          <IconButton key={name} {...{ icon, label }} pressed={tool === name} onClick={() => onTool(name)} />
        ))}
      </span>
      <span className="grow" />
      <span className="row tight">
        <IconButton
          icon={ZoomOut}
          label="Zoom out"
          keys="-"
          onClick={() => onCamera(zoomed(camera, 1 / Math.SQRT2))}
        />
        <IconButton
          icon={ZoomIn}
          label="Zoom in"
          keys="+"
          onClick={() => onCamera(zoomed(camera, Math.SQRT2))}
        />
        <IconButton icon={Scan} label="Fit" keys="0" onClick={() => onCamera(WHOLE)} />
        {exportMenu}
        <IconButton
          icon={Maximize}
          label="Full screen"
          onClick={({ currentTarget }) => toggleFullScreen(currentTarget)}
        />
      </span>
    </div>
  );
}
