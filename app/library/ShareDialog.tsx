import { TriangleAlert } from "lucide-react";
import { useMemo, useState } from "react";
import { filesOf } from "../../runtime/graph/files.ts";
import { forStudents } from "../../runtime/lab/rules.ts";
import { messageOf } from "../../runtime/node.ts";
import { formatBytes } from "../../runtime/numbers.ts";
import { fragmentOf } from "../../runtime/share/link.ts";
import { catalogue } from "../catalogue.ts";
import { askToExport } from "../engine/sync.ts";
import { useEditor } from "../state/editor.ts";
import { CopyField } from "../ui/CopyField.tsx";
import { Dialog } from "../ui/Dialog.tsx";
import { CommandLines } from "./CommandLines.tsx";
import { download, downloadDocument, fileStem } from "./downloads.ts";

export function ShareDialog() {
  const open = useEditor((editor) => editor.graph);
  const [handOut, setHandOut] = useState(Boolean(open.lab));
  const graph = useMemo(() => (handOut ? forStudents(open) : open), [open, handOut]);
  const [contents, setContents] = useState({ files: true, results: false });
  const files = filesOf(graph, catalogue);
  const page = location.origin + location.pathname;
  const { fragment, problem } = useMemo(() => {
    try {
      return { fragment: fragmentOf(graph) };
    } catch (error) {
      return { problem: messageOf(error) };
    }
  }, [graph]);
  const downloadBundle = async () => {
    const blob = await askToExport((session) => session.exports.bundle(graph, contents));
    if (blob) download(`${fileStem(graph.title)}.kwire`, blob);
  };
  const option = (name: keyof typeof contents, label: string) => (
    <label className="check">
      <input
        type="checkbox"
        checked={contents[name]}
        onChange={(event) => setContents({ ...contents, [name]: event.target.checked })}
      />{" "}
      {label}
    </label>
  );
  return (
    <Dialog title="Share">
      {open.lab && (
        <label className="check">
          <input type="checkbox" checked={handOut} onChange={({ target }) => setHandOut(target.checked)} /> As
          a fresh lab for students, without anybody's work
        </label>
      )}
      <h3>As a link</h3>
      <p className="quiet">
        The link holds the whole graph, and no server sees it. It holds no scan and nothing from a scan's
        header
        {files.length > 0 &&
          `, but it does name ${files.length > 3 ? `${files.length} files` : files.map(({ name }) => name).join(", ")}`}
        .
      </p>
      {fragment ? (
        <>
          <CopyField label={handOut ? "For students" : "Editor"} value={page + fragment} />
          <CopyField label="Read-only notebook" value={`${page}?view=read${fragment}`} />
          <CopyField
            label="Embed"
            value={`<iframe src="${page}?view=read${fragment}" title="kwire notebook" width="800" height="900"></iframe>`}
          />
        </>
      ) : (
        <p className="message failed">{problem}</p>
      )}
      <h3>As a file</h3>
      <div className="row">
        <span className="grow quiet">The graph alone, as readable text.</span>
        <button onClick={() => downloadDocument(graph)}>Download .kwire.json</button>
      </div>
      <div className="row">
        <span className="grow row">
          {option(
            "files",
            `With input files (${formatBytes(files.reduce((sum, { size }) => sum + size, 0))})`,
          )}
          {option("results", "With results")}
        </span>
        <button onClick={downloadBundle}>Download .kwire bundle</button>
      </div>
      {files.length > 0 && (contents.files || contents.results) && (
        <p className="message warning">
          <TriangleAlert /> Raw files can hold a patient's name and other details, and images show the
          patient. A bundle passes them on as they are.
        </p>
      )}
      <h3>As a command line</h3>
      <CommandLines graph={graph} />
    </Dialog>
  );
}
