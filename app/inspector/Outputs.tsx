import { Download, Maximize2 } from "lucide-react";
import { useEffect, useState } from "react";
import type { GraphNode } from "../../runtime/graph/document.ts";
import type { NodeDescription } from "../../runtime/node.ts";
import { typesOf } from "../../runtime/graph/describe.ts";
import { isSymbolic } from "../../runtime/graph/wire-types.ts";
import { upstream } from "../../runtime/graph/wiring.ts";
import { shownOutput } from "../canvas/NodeCard.tsx";
import { catalogue } from "../catalogue.ts";
import { useStatus } from "../engine/statuses.ts";
import { watch } from "../engine/sync.ts";
import { downloadStudy, downloadValue } from "../library/downloads.ts";
import { currentGraph } from "../state/editor.ts";
import { openDialog } from "../state/ui.ts";
import { IconButton } from "../ui/IconButton.tsx";
import { Menu } from "../ui/Menu.tsx";
import { Select } from "../ui/Select.tsx";
import { Figure } from "../viewer/Figure.tsx";
import { formatsFor } from "../../workers/export-formats.ts";
import { studyReaders } from "../../workers/study-readers.ts";
import { Formula } from "./Formula.tsx";

/** One output of the node. Choosing one that nothing is wired to has it computed. */
export function Outputs({ node, description }: { node: GraphNode; description: NodeDescription }) {
  const status = useStatus(node.id);
  const [chosen, setChosen] = useState<string>();
  const name = chosen ?? shownOutput(node, status)!;
  const source = `${node.id}.${name}`;
  useEffect(() => (chosen ? watch(source) : undefined), [chosen, source]);
  const [type] = typesOf(currentGraph(), source, catalogue);
  const output = status.outputs[name];
  const idle = !output && !chosen && ["computed", "cached"].includes(status.state);
  const formats = formatsFor(type);
  const exports = formats.map(({ extension, label }) => ({
    label: `${label} (.${extension})`,
    run: () => downloadValue(source, `${node.id}.${extension}`),
  }));
  if (type === "image" && studyReaders(upstream(currentGraph(), node.id), catalogue).length > 0)
    exports.push({ label: "Copy of the Bruker study (.zip)", run: () => downloadStudy(source) });
  const Shown = isSymbolic(type) ? Formula : Figure;
  return (
    <section className="outputs" aria-label="Output">
      <div className="row">
        <Select
          className="grow"
          aria-label="Output to show"
          value={name}
          options={Object.keys(description.outputs)}
          onChange={setChosen}
        />
        <Menu
          trigger={
            <IconButton icon={Download} label="Export" disabled={!output?.final || formats.length === 0} />
          }
          items={exports}
        />
        <IconButton
          icon={Maximize2}
          label="Open the viewer"
          keys="V"
          disabled={isSymbolic(type)}
          onClick={() => openDialog({ name: "viewer", source })}
        />
      </div>
      {idle ? (
        <button onClick={() => setChosen(name)}>Nothing uses this output. Compute it</button>
      ) : (
        status.state !== "waiting" && status.state !== "failed" && <Shown key={source} source={source} />
      )}
      {output?.summary && <p className="quiet summary">{output.summary}</p>}
    </section>
  );
}
