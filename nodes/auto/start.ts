import { FORMAT_VERSION, type Graph } from "../../runtime/graph/document.ts";

/** The two nodes that read a scan. The rest of its graph is chosen once they have run. */
export const readingGraph = (title: string): Graph => ({
  version: FORMAT_VERSION,
  title,
  description: "The rest of this graph is chosen when the scan and its trajectory have been read.",
  nodes: [
    { id: "raw", type: "load-raw", position: [0, 0] },
    { id: "traj", type: "trajectory", inputs: { scan: "raw.kspace" }, position: [196, 150] },
  ],
});
