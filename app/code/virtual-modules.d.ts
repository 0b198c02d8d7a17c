// The build makes these modules: see scripts/cell-modules.js.

declare module "virtual:cell-templates" {
  const cells: import("../../runtime/graph/document.ts").GraphNode[];
  export default cells;
}

declare module "virtual:cell-types" {
  const textsByPath: Record<string, string>;
  export default textsByPath;
}

declare module "virtual:sandbox-scripts" {
  const scripts: { worker: string; helper: string };
  export default scripts;
}
