// A convex cell as its corners, at each of which three faces meet.
import { dot, type HalfSpace } from "./rim.ts";

interface Corner {
  at: number[];
  /** Anticlockwise. The edge between faces a, b leads to the corner that has b, a. */
  faces: number[];
  settled: boolean;
}

function across(corners: Corner[], { faces }: Corner, edge: number): Corner | undefined {
  const a = faces[edge];
  const b = faces[(edge + 1) % 3];
  for (const other of corners) {
    const f = other.faces;
    if ((f[0] === b && f[1] === a) || (f[1] === b && f[2] === a) || (f[2] === b && f[0] === a)) return other;
  }
}

function cut(corners: Corner[], { normal, offset }: HalfSpace, face: number): Corner[] {
  const beyond = ({ at }: Corner) => dot(normal, at) - offset;
  const kept = corners.filter((corner) => beyond(corner) <= 1e-10);
  const added: Corner[] = [];
  for (const lost of corners) {
    for (let edge = 0; edge < 3 && beyond(lost) > 1e-10; edge++) {
      const end = across(kept, lost, edge);
      if (!end) continue;
      const share = Math.min(1, beyond(lost) / (beyond(lost) - beyond(end)));
      const at = lost.at.map((k, axis) => k + share * (end.at[axis] - k));
      added.push({ at, faces: [lost.faces[edge], lost.faces[(edge + 1) % 3], face], settled: false });
    }
  }
  return kept.concat(added);
}

/** Cuts a cube of ± `reach` until `objection` has nothing against any corner, and gives the volume that is left. */
export function carvedVolume(reach: number, objection: (corner: number[]) => HalfSpace | undefined): number {
  let corners = Array.from({ length: 8 }, (_, i): Corner => {
    const sides = [i & 1, (i >> 1) & 1, i >> 2];
    const faces = sides.map((side, axis) => 2 * axis + side);
    if ((sides[0] + sides[1] + sides[2]) % 2) faces.reverse();
    return { at: sides.map((side) => (side ? reach : -reach)), faces, settled: false };
  });
  for (let face = 6, open; (open = corners.find(({ settled }) => !settled));) {
    open.settled = true;
    const side = objection(open.at);
    if (side) corners = cut(corners, side, face++);
  }
  // Each edge spans a tetrahedron with one corner of its face and one corner of the cell.
  const anchors: number[][] = [];
  const origin = corners[0].at;
  for (const corner of corners) corner.at = corner.at.map((k, axis) => k - origin[axis]);
  let volume = 0;
  for (const corner of corners) {
    for (let edge = 0; edge < 3; edge++) {
      const a = (anchors[corner.faces[edge]] ??= corner.at);
      const b = corner.at;
      const c = across(corners, corner, edge)!.at;
      volume +=
        a[0] * (b[1] * c[2] - b[2] * c[1]) +
        a[1] * (b[2] * c[0] - b[0] * c[2]) +
        a[2] * (b[0] * c[1] - b[1] * c[0]);
    }
  }
  return Math.abs(volume) / 6;
}
