import { grappa as unfold, type GrappaOptions } from "../coils/grappa.ts";
import type { KSpace } from "../data/kspace.ts";
import { type Report, SILENT } from "../data/report.ts";
import type { Trajectory } from "../data/trajectory.ts";
import type { Work } from "../data/work.ts";
import { type Acquisition, paired } from "../preparation/acquisition.ts";

export const DEFAULT_GRAPPA: GrappaOptions = { samples: 5, lines: 4, lambda: 1e-4 };

/**
 * Fills in the lines that a Cartesian scan skipped, and gives the full `kspace` with its `trajectory`. The kernel
 * spans `samples` along the readout and `lines` measured lines, and `lambda` damps its fit.
 */
export const grappa = (
  scan: KSpace,
  trajectory: Trajectory,
  options: Partial<GrappaOptions> = {},
  report: Report = SILENT,
): Work<Acquisition> => unfold(paired(scan, trajectory), { ...DEFAULT_GRAPPA, ...options }, report);
