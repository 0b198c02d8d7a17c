import { lazy, Suspense } from "react";
import type { SourceEditorProps } from "./editor/SourceEditor.tsx";

const PlainText = ({ source }: { source: string }) => <pre className="code-text">{source}</pre>;

/** If the editor cannot be loaded, the code can still be read. */
const SourceEditor = lazy(() =>
  import("./editor/SourceEditor.tsx").then(
    (loaded) => ({ default: loaded.SourceEditor }),
    () => ({ default: (props: SourceEditorProps) => <PlainText {...props} /> }),
  ),
);

/** A cell's text. The editor draws only the lines in view, so paper and reports get the plain text beside it. */
export function Source(props: SourceEditorProps) {
  return (
    <Suspense fallback={<PlainText source={props.source} />}>
      <SourceEditor {...props} />
      <PlainText source={props.source} />
    </Suspense>
  );
}
