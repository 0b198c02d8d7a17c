import { X } from "lucide-react";
import { useState } from "react";
import { useShallow } from "zustand/react/shallow";
import { CODE } from "../../runtime/cells/declaration.ts";
import { isGroup } from "../../runtime/graph/groups.ts";
import { isStudent } from "../../runtime/lab/rules.ts";
import { removeFromPalette, usePalette } from "../code/palette.ts";
import { useEditor } from "../state/editor.ts";
import { IconButton } from "../ui/IconButton.tsx";
import { addNode, freePlace, type Template, templatesFor } from "./actions.ts";
import { typeClass } from "./elements.ts";
import { matching } from "./search.ts";
import { canvas, flowPoint } from "./viewport.ts";

export const TEMPLATE_TYPE = "application/x-kwire-node";

export function useTemplates(): Template[] {
  const offered = useEditor(({ graph }) => (isStudent(graph) ? graph.lab?.palette : undefined));
  const templates = templatesFor(
    useEditor(useShallow(({ graph }) => graph.nodes.filter(isGroup))),
    usePalette(),
  );
  return templates.filter(
    ({ key, description }) => !offered || offered.includes(description.type === CODE ? CODE : key),
  );
}

/** The nodes of a first reconstruction. They stand at the top, and not in their families. */
const USUAL = [
  "load-raw",
  "phantom",
  "trajectory",
  "density",
  "nufft",
  "coil-maps",
  "sense",
  "tgv",
  "sparse",
  "combine",
  "display",
  CODE,
];
const USUAL_FAMILY = "Often used";
/** These families are unfolded at first, and so are all those of a palette with few entries. */
const UNFOLDED = [USUAL_FAMILY, "Plugins", "Saved", "Groups"];
const FEW_ENTRIES = 16;

function byFamily(templates: Template[]): [string, Template[]][] {
  const familyOf = ({ key, description }: Template) =>
    USUAL.includes(key) ? USUAL_FAMILY : description.family;
  const usual = USUAL.flatMap((key) => templates.filter((template) => template.key === key));
  const sorted = [...usual, ...templates.filter((template) => !usual.includes(template))];
  return [...new Set(sorted.map(familyOf))].map((family) => [
    family,
    sorted.filter((template) => familyOf(template) === family),
  ]);
}

function addInView(template: Template): void {
  const { left, right, top } = canvas.element!.getBoundingClientRect();
  const corner = flowPoint({ x: left + 24, y: top + 64 });
  const [far] = flowPoint({ x: right, y: top });
  const place = freePlace(corner, Math.max(1, Math.floor((far - corner[0]) / 200)));
  addNode(template, place);
  const [, bottom] = flowPoint({ x: left, y: innerHeight - 120 });
  if (place[1] > bottom) void canvas.flow?.setCenter(place[0], place[1], { zoom: canvas.flow.getZoom() });
}

function Entry({ template, onPoint }: { template: Template; onPoint(template: Template): void }) {
  const { key, title, description, saved } = template;
  const button = (
    <button
      aria-description={description.summary}
      onPointerEnter={() => onPoint(template)}
      onFocus={() => onPoint(template)}
      draggable
      onDragStart={({ dataTransfer }) => dataTransfer.setData(TEMPLATE_TYPE, key)}
      onClick={() => addInView(template)}
    >
      <i className={`dot ${typeClass(Object.values(description.outputs)[0]?.types ?? [])}`} />
      {title}
    </button>
  );
  if (!saved) return button;
  return (
    <div className="saved-entry">
      {button}
      <IconButton
        icon={X}
        label={`Remove ${title} from the palette`}
        onClick={() => removeFromPalette(saved)}
      />
    </div>
  );
}

export function Palette() {
  const templates = useTemplates();
  const [search, setSearch] = useState("");
  const [pointedAt, setPointedAt] = useState<Template>();
  if (templates.length === 0) return null;
  const found = search.trim() ? matching(templates, search) : undefined;
  const entries = (some: Template[]) =>
    some.map((template) => <Entry key={template.key} template={template} onPoint={setPointedAt} />);
  return (
    <nav className="palette" aria-label="Nodes to add">
      <input
        type="search"
        aria-label="Search the palette"
        placeholder="Search nodes"
        value={search}
        onChange={({ target }) => {
          setSearch(target.value);
          setPointedAt(undefined);
        }}
        onKeyDown={({ key }) => key === "Enter" && found?.[0] && addInView(found[0])}
      />
      <div className="entries">
        {found?.length === 0 && <p className="quiet">No node matches.</p>}
        {found
          ? entries(found)
          : byFamily(templates).map(([family, members]) => (
              <details key={family} open={UNFOLDED.includes(family) || templates.length <= FEW_ENTRIES}>
                <summary>{family}</summary>
                {entries(members)}
              </details>
            ))}
      </div>
      <p className="palette-help">
        {(pointedAt ?? found?.[0])?.description.summary ??
          "Click a node to add it, or drag it onto the canvas or onto a wire."}
      </p>
    </nav>
  );
}
