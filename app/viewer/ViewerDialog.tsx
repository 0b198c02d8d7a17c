import { useEffect, useState } from "react";
import { titleOf } from "../../runtime/graph/describe.ts";
import { nodeOf, type Ref } from "../../runtime/graph/document.ts";
import { catalogue } from "../catalogue.ts";
import { isComputing, useStatus } from "../engine/statuses.ts";
import { watch } from "../engine/sync.ts";
import { useView } from "../engine/useView.ts";
import { useNode } from "../state/editor.ts";
import { Dialog } from "../ui/Dialog.tsx";
import { Select } from "../ui/Select.tsx";
import { DataTable } from "./DataTable.tsx";
import { ExportMenu } from "./ExportMenu.tsx";
import { ImageViewer } from "./ImageViewer.tsx";
import { isPlotted, Picture } from "./Picture.tsx";
import { useShown } from "./useShown.ts";

const PROJECTIONS = ["kx-ky", "kx-kz", "ky-kz"];

export function ViewerDialog({ source: ref }: { source: Ref }) {
  const { source } = useShown(ref);
  const node = useNode(nodeOf(ref));
  const status = useStatus(nodeOf(source));
  const [projection, setProjection] = useState<string>();
  const view = useView(source, {
    maxSize: 64,
    across: projection ? [projection[1], projection[4]] : undefined,
  });
  const listed = view?.kind === "table" && !isPlotted(view);
  useEffect(() => watch(source), [source]);
  return (
    <Dialog title={node ? titleOf(node, catalogue) : ref} size="full">
      {!view && (
        <p className="empty">
          {status.message ?? (isComputing(status) ? "Computing…" : "This output has no picture.")}
        </p>
      )}
      {view?.kind === "plane" && <ImageViewer source={ref} overview={view} />}
      {view && view.kind !== "plane" && (
        <div className="viewer">
          <div className="row viewer-tools">
            {view.kind === "curves" && view.reach && (
              <Select
                aria-label="Projection"
                value={view.labels.join("-")}
                options={PROJECTIONS}
                onChange={setProjection}
              />
            )}
            <span className="grow" />
            {view.kind !== "number" && (
              <ExportMenu
                label="Export the figure"
                stem={source}
                data={view}
                figure={listed ? false : undefined}
              />
            )}
          </div>
          <div className="stage plain">
            <Picture view={view} label={`Plot of ${source}`} />
          </div>
          <div className="viewer-side">
            {view.kind === "table" && !listed ? (
              <DataTable table={view} label="Values" />
            ) : (
              <p className="quiet">{status.outputs[source.split(".")[1]]?.summary}</p>
            )}
          </div>
        </div>
      )}
    </Dialog>
  );
}
