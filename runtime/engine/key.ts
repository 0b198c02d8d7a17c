// A step's content key. Stored results are found by it, so what goes into it must not change between releases.
import type { Hashes } from "../hash.ts";
import type { FileRef } from "../params.ts";
import { mapValues } from "../records.ts";
import { type Step, wireKey, wiresOf } from "./step.ts";

type StepContent = Pick<Step, "definition" | "outputs" | "params" | "inputs">;

/** Among several files the names say which is which. The folder's own name, or a BART array's, says nothing. */
function fileIdentities(files: FileRef[]): string[] {
  if (files.length === 1) return [files[0].sha256];
  const identities = files.map(({ name, sha256 }) => {
    const withinFolder = name.slice(name.indexOf("/") + 1);
    const role = files.length === 2 ? withinFolder.replace(/.*\.(?=cfl$|hdr$)/, "") : withinFolder;
    return `${sha256} ${role}`;
  });
  return identities.sort();
}

export function keyOf({ definition, outputs, params, inputs }: StepContent, hashes: Hashes): string {
  return hashes.key([
    definition.type,
    definition.revision ? [definition.version, definition.revision] : definition.version,
    outputs,
    mapValues(params, (value, name) =>
      definition.params[name].kind === "files" ? fileIdentities(value as FileRef[]) : value,
    ),
    mapValues(inputs, (input) => wiresOf(input).map(wireKey)),
  ]);
}

/** The step's own files and those of the steps upstream, each once. */
export function filesBehind({ definition, params, inputs }: StepContent): FileRef[] {
  const own = Object.keys(params)
    .filter((name) => definition.params[name].kind === "files")
    .flatMap((name) => params[name] as FileRef[]);
  const upstream = Object.values(inputs)
    .flatMap(wiresOf)
    .flatMap(({ step }) => step.files);
  return [...new Map([...own, ...upstream].map((file) => [file.sha256, file])).values()];
}
