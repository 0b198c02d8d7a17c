export interface ReadOptions {
  /** Which variable, dataset, measurement or file to read, where there are several. */
  variable?: string;
  /** Names of an array's axes, in the order in which its own program lists them. */
  axes?: string;
  /** Such as "slice=3, echo=0", or "noise" for the noise records alone. */
  select?: string;
  /** ISMRMRD's encoding space. */
  space?: number;
  /** The line and the partition at the centre of k-space, where the header has them wrong. */
  centre?: number[];
  invalid?: "refuse" | "zero";
  keepOversampling?: boolean;
  keepGhosts?: boolean;
  /** Reads this further job of a Bruker experiment: in the order of acquisition, or sorted as job0 is. */
  job?: { name: string; sorted: boolean };
  /** Reads an array as it is, even if it is large and most of its lines are zeros. */
  dense?: boolean;
  /** Chooses the part of an array to read, given the size of its outermost axis, and its name if that is known. */
  rows?(count: number, outermost?: string): readonly [first: number, end: number];
  /** This is one part of a scan, so it is no fault if all of its samples are zero. */
  mayBeSilent?: boolean;
}

/** Thrown if `rows` is given for a file that cannot be read in that way. */
export class NotInRows extends Error {}

export const selectsNoise = (text = ""): boolean => text.trim().toLowerCase() === "noise";

/** The item that the user named, or else the usual one. Where there was a choice, the user is told of it. */
export function choose<T>(
  what: string,
  items: T[],
  nameOf: (item: T) => string,
  wanted: string | undefined,
  usual: T | undefined,
  note: (message: string) => void,
): T {
  const names = items.map(nameOf);
  const listed = names.slice(0, 12).join(", ") + (names.length > 12 ? " and more" : "");
  const bare = (name: string) => name.trim().replace(/^\//, "");
  if (wanted?.trim()) {
    const found =
      items.find((_, i) => bare(names[i]) === bare(wanted)) ??
      items.find(
        (_, i) => names[i].endsWith(`/${bare(wanted)}`) || bare(names[i]).startsWith(`${bare(wanted)}/`),
      );
    if (found === undefined)
      throw new Error(`There is no ${what} "${wanted}". Set variable to one of ${listed}.`);
    return found;
  }
  if (usual === undefined)
    throw new Error(`It is not clear which ${what} to read. Set variable to one of ${listed}.`);
  if (items.length > 1) note(`Read ${what} ${nameOf(usual)}. Set variable for another: ${listed}.`);
  return usual;
}
