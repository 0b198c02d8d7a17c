// What the page asks to see, and what it gets: one plane or a few thousand points, never the volume.
import type { Table } from "../../mri/data/table.ts";
import type { PARTS } from "../../nodes/view/display.ts";

export type { Table };
export type Part = (typeof PARTS)[number];
export type Range = [low: number, high: number];

export interface ViewRequest {
  part?: Part | "auto";
  /** Indices of the axes that are not on show. */
  at?: Record<string, number>;
  /** The horizontal and the vertical axis; by default the last two. */
  across?: [string, string];
  /** Lays the planes of this axis side by side. */
  montage?: string;
  /** Takes the maximum along the third spatial axis. */
  project?: boolean;
  /** Shrinks the plane to about this many pixels a side. */
  maxSize?: number;
}

export interface AxisView {
  name: string;
  size: number;
  index: number;
  label?: string;
}

export interface PlaneView {
  kind: "plane";
  width: number;
  height: number;
  values: Float32Array;
  /** Of one plane of a montage. */
  tile: [number, number];
  /** Width and height of a pixel: in mm if `metric`, else only their ratio counts. */
  pixel: [number, number];
  metric: boolean;
  across: [string, string];
  axes: AxisView[];
  /** Those that can be stepped through but not laid out in a montage. */
  fixed?: string[];
  part: Part;
  complex: boolean;
  /** A good window for the whole array, so that it does not jump from plane to plane. */
  window: Range;
  unit?: string;
  role?: "point-spread";
  /** Lines over the plane, on a grid of this many voxels. */
  overlay?: { width: number; height: number; drawings: Drawing[] };
}

export interface Drawing {
  /** An SVG path. It is empty for a region that has no voxel in this plane. */
  path: string;
  /** A region's name, and where to write it. */
  name?: string;
  anchor?: [x: number, y: number];
}

export interface CurvesView {
  kind: "curves";
  x: Float32Array;
  y: Float32Array;
  /** The curve that each point belongs to. */
  curve: Uint32Array;
  labels: [x: string, y: string];
  /** Both axes span ± this, at one scale. */
  reach?: number;
  caption?: string;
}

export type View = PlaneView | CurvesView | Table | { kind: "number"; value: number };
