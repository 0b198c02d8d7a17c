import { useState } from "react";
import { formatBytes } from "../../runtime/numbers.ts";
import type { FileRef } from "../../runtime/params.ts";
import { fetchFile, parseUrl } from "../../runtime/share/fetch-file.ts";
import { onWorkstation } from "../engine/engine-build.ts";
import { retry } from "../engine/sync.ts";
import { giveFiles } from "../library/dropping.ts";
import { keepFile } from "../library/files.ts";
import { attempt } from "../state/notices.ts";
import { FileButton } from "../ui/FileButton.tsx";
import { TextEntry } from "../ui/TextEntry.tsx";
import { browseWorkstation } from "../workstation/files.ts";

interface Props {
  id: string;
  name: string;
  files: FileRef[];
  onChange(files: FileRef[]): void;
}

export function FilesField({ id, name, files, onChange }: Props) {
  const [byAddress, setByAddress] = useState(false);
  /** Several addresses, such as of a .cfl and its .hdr, are parted by spaces. */
  function fetchTyped(text: string): void {
    const urls = text.split(/\s+/).filter(Boolean);
    urls.forEach(parseUrl);
    void attempt(async () => {
      const fetched = await Promise.all(urls.map((url) => fetchFile({ url })));
      for (const { ref, blob } of fetched) keepFile(ref, blob);
      onChange(fetched.map(({ ref }) => ref));
      retry();
    });
  }
  const size = formatBytes(files.reduce((sum, file) => sum + file.size, 0));
  const urls = files.flatMap(({ url }) => url ?? []).join(" ");
  return (
    <div className="files">
      {files.length > 0 && (
        <p>
          {files.length > 2 ? `${files.length} files` : files.map((file) => file.name).join(", ")}{" "}
          <span className="quiet">{size}</span>
        </p>
      )}
      {onWorkstation && (
        <button onClick={() => browseWorkstation({ node: id, param: name })}>Workstation…</button>
      )}
      <div className="row">
        <FileButton onFiles={(given) => giveFiles(id, name, given)}>File…</FileButton>
        <FileButton folder onFiles={(given) => giveFiles(id, name, given)}>
          Folder…
        </FileButton>
        <button aria-pressed={byAddress} onClick={() => setByAddress(!byAddress)}>
          URL…
        </button>
      </div>
      {(byAddress || urls) && (
        <TextEntry
          aria-label="Address of the file"
          placeholder="https://"
          value={urls}
          onCommit={fetchTyped}
        />
      )}
    </div>
  );
}
