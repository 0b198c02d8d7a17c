import { isZip, unzip } from "../archives.ts";
import { isHdf5, withHdf5 } from "../hdf5.ts";
import { baseName, type Source, startsWith } from "../source.ts";
import { cflVariable, isCflPart } from "./cfl.ts";
import { isNpy, npyVariable } from "./npy.ts";
import type { ArrayFile, Variable } from "./stored-array.ts";

export const holdsArrays = (source: Source): boolean =>
  isNpy(source) || isZip(source) || isHdf5(source) || startsWith(source, "MATLAB") || isCflPart(source);

const stemOf = (source: Source) => source.name.replace(/\.(npy|cfl|hdr)$/i, "");

/** Members that are no numbers, such as pickled objects, are passed over unless there is nothing else. */
function npyVariables(members: Source[]): Variable[] {
  const problems: unknown[] = [];
  const variables = members.flatMap((member) => {
    try {
      return [npyVariable(stemOf(member), member)];
    } catch (error) {
      if (!String(error).includes("plain numbers")) throw error;
      problems.push(error);
      return [];
    }
  });
  if (variables.length === 0) throw problems[0];
  return variables;
}

/** Loose .npy and .cfl files count as the variables of one file. */
export async function withArrays<T>(sources: Source[], use: (file: ArrayFile) => T): Promise<T> {
  const [source] = sources;
  const { name } = source;
  if (isHdf5(source))
    return withHdf5(source, async (hdf5) => use((await import("./hdf5-arrays.ts")).hdf5Arrays(hdf5)));
  if (startsWith(source, "MATLAB"))
    return use({ name, format: "MATLAB 5", variables: (await import("./mat.ts")).matVariables(source) });
  if (isZip(source)) return use({ name, format: "NumPy .npz", variables: npyVariables(await unzip(source)) });
  const npys = sources.filter(isNpy);
  const halves = sources.filter((half) => isCflPart(half) && !npys.includes(half));
  const cfls = [...new Map(halves.map((half) => [stemOf(half), half])).values()].map((half) =>
    cflVariable(half, sources),
  );
  const variables = [...cfls, ...(npys.length > 0 ? npyVariables(npys) : [])];
  return use({
    name: variables.length > 1 ? name.split("/")[0] : baseName(source).replace(/\.hdr$/, ".cfl"),
    format: cfls.length > 0 ? "BART" : "NumPy",
    variables,
  });
}
