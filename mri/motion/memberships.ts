// Which bins a readout belongs to, and with what weight.
import { lastBefore } from "./signal.ts";

export type Membership = [bin: number, weight: number];

export interface Reach {
  /** How far a bin reaches beyond each of its edges, in per cent of its width. */
  overlap: number;
  /** Beyond the edges the weight falls in a straight line from 1 to 0. Otherwise it stays 1. */
  soft: boolean;
}

/** The bins of a share between 0 and 1. The last bin includes its upper edge. On a `cyclic` axis, 1 is followed by 0. */
export function binsOf(
  edges: number[],
  share: number,
  { overlap, soft }: Reach,
  cyclic: boolean,
): Membership[] {
  const count = edges.length - 1;
  const own = share <= edges[count] ? Math.min(lastBefore(edges, share), count - 1) : -1;
  const found: Membership[] = own < 0 ? [] : [[own, 1]];
  for (let bin = 0; overlap > 0 && bin < count; bin++) {
    const distances = (cyclic ? [share - 1, share, share + 1] : [share]).map((at) =>
      Math.max(0, edges[bin] - at, at - edges[bin + 1]),
    );
    const beyond = Math.min(...distances) / ((overlap / 100) * (edges[bin + 1] - edges[bin]));
    if (bin !== own && beyond < 1) found.push([bin, soft ? 1 - beyond : 1]);
  }
  return found;
}
