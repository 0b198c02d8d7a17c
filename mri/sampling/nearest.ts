const LEAF = 8;

interface Branch {
  low: number[];
  high: number[];
  sites?: number[][];
  halves?: [Branch, Branch];
}

function grow(sites: number[][]): Branch {
  const bound = (pick: (a: number, b: number) => number) =>
    [0, 1, 2].map((axis) => sites.reduce((most, site) => pick(most, site[axis]), sites[0][axis]));
  const low = bound(Math.min);
  const high = bound(Math.max);
  if (sites.length <= LEAF) return { low, high, sites, halves: undefined };
  const widths = high.map((end, axis) => end - low[axis]);
  const axis = widths.indexOf(Math.max(...widths));
  const sorted = sites.toSorted((a, b) => a[axis] - b[axis]);
  const middle = sorted.length >> 1;
  return { low, high, sites: undefined, halves: [grow(sorted.slice(0, middle)), grow(sorted.slice(middle))] };
}

/** A k-d tree over points in space. The search gives the nearest one, if its squared distance is below `within`. */
export function nearestSearch(all: number[][]): (point: number[], within: number) => number[] | undefined {
  const root = grow(all);
  let x = 0;
  let y = 0;
  let z = 0;
  let least = 0;
  let found: number[] | undefined;
  const gap = ({ low, high }: Branch) =>
    Math.max(low[0] - x, 0, x - high[0]) ** 2 +
    Math.max(low[1] - y, 0, y - high[1]) ** 2 +
    Math.max(low[2] - z, 0, z - high[2]) ** 2;
  function visit({ sites, halves }: Branch): void {
    if (halves) {
      const left = gap(halves[0]);
      const right = gap(halves[1]);
      if (Math.min(left, right) < least) visit(halves[left < right ? 0 : 1]);
      if (Math.max(left, right) < least) visit(halves[left < right ? 1 : 0]);
      return;
    }
    for (const site of sites!) {
      const squared = (site[0] - x) ** 2 + (site[1] - y) ** 2 + (site[2] - z) ** 2;
      if (squared >= least) continue;
      least = squared;
      found = site;
    }
  }
  return (point, within) => {
    [x, y, z, least, found] = [point[0], point[1], point[2], within, undefined];
    visit(root);
    return found;
  };
}
