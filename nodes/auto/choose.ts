// Chooses the steps that reconstruct a scan, and says what was found and what is done about it.
import type { KSpace } from "../../mri/data/kspace.ts";
import { plural } from "../../mri/data/report.ts";
import type { Trajectory } from "../../mri/data/trajectory.ts";
import { type Survey, surveyScan } from "../../mri/recon/survey.ts";
import type { Engine } from "../../runtime/engine/engine.ts";
import type { GraphNode, Ref } from "../../runtime/graph/document.ts";

/** The nodes that follow `raw` and `traj`, without positions. The image is that of the node `result`. */
export interface Choice {
  nodes: GraphNode[];
  description: string;
}

/** The graph so far, with the outputs that its next step takes. */
class Steps {
  readonly nodes: GraphNode[] = [];
  readonly deeds: string[] = [];
  data: Ref = "raw.kspace";
  trajectory: Ref = "traj.trajectory";

  add(id: string, type: string, inputs: Record<string, Ref>, params?: GraphNode["params"]): void {
    this.nodes.push({ id, type, params, inputs });
  }

  /** Adds a node that fills in k-space, and so gives a new trajectory too. */
  complete(type: string, deed: string): void {
    this.add(type, type, { data: this.data, trajectory: this.trajectory });
    this.data = `${type}.kspace`;
    this.trajectory = `${type}.trajectory`;
    this.deeds.push(deed);
  }

  /** The NUFFT's inputs, with density weights if they are wanted. */
  nufftInputs(weighted: boolean): Record<string, Ref> {
    if (weighted) this.add("density", "density", { trajectory: this.trajectory });
    return { trajectory: this.trajectory, ...(weighted && { weights: "density.weights" }) };
  }
}

function prepare(steps: Steps, { coils, hasNoiseScan, hasDelays }: Survey): void {
  if (hasDelays) {
    steps.add("delays", "delays", { data: steps.data, trajectory: steps.trajectory });
    steps.trajectory = "delays.trajectory";
    steps.deeds.push("corrects the gradient delays");
  }
  if (hasNoiseScan && coils > 1) {
    steps.add("whiten", "whiten", { data: steps.data }, { scale: "data" });
    steps.data = "whiten.kspace";
    steps.deeds.push("whitens the noise");
  }
}

function transformDirectly(steps: Steps, { coils, path, uneven, partial, acceleration }: Survey): void {
  if (acceleration > 1 && coils > 1) steps.complete("grappa", "fills in the skipped lines by GRAPPA");
  if (partial) steps.complete("partial-fourier", "restores the missing side");
  const inputs = { ...steps.nufftInputs(uneven && !partial), data: steps.data };
  steps.add(coils > 1 ? "nufft" : "result", "nufft", inputs);
  steps.deeds.push(
    path === "grid" ? "takes a plain FFT" : uneven ? "grids the samples" : "takes the Fourier transform",
  );
  if (coils === 1) return;
  steps.add("result", "combine", { image: "nufft.image" });
  steps.deeds.push("combines the coils");
}

/** Below this acceleration the coils alone fill irregular gaps, and no penalty is needed. */
const FEW_GAPS = 1.3;

const SOLVERS = {
  sense: "unfolds the image by CG-SENSE",
  sparse: "fills the gaps by compressed sensing with wavelets",
  tgv: "solves for the image with a TGV penalty",
};

function solveIteratively(steps: Steps, { coils, uneven }: Survey, solver: keyof typeof SOLVERS): void {
  const { data, trajectory } = steps;
  steps.add("nufft", "nufft", steps.nufftInputs(uneven && solver === "sense"));
  if (coils > 1) {
    steps.add("maps", "coil-maps", { data, trajectory });
    steps.deeds.push("estimates coil maps");
  }
  const encoding = { operator: "nufft.operator", maps: "maps.maps" };
  if (solver === "sense") steps.add("result", "sense", { ...encoding, data }, { lambda: 0.005 });
  else {
    if (coils > 1) steps.add("sense", "sense", encoding);
    steps.add("result", solver, { operator: coils > 1 ? "sense.operator" : "nufft.operator", data });
  }
  steps.deeds.push(SOLVERS[solver]);
}

function describeGaps({ acceleration, regular }: Survey): string {
  if (regular) return `accelerated ${Number(acceleration.toFixed(1))}-fold`;
  return `sampled irregularly, with ${Math.round(100 / acceleration)}% of its k-space`;
}

function describeSurvey(survey: Survey): string {
  const { coils, path, acceleration, partial } = survey;
  if (path === "free") return `This is a non-Cartesian scan with ${plural(coils, "coil")}.`;
  const facts = [
    acceleration > 1 ? describeGaps(survey) : !partial && "fully sampled",
    partial && "missing one side of k-space",
    path === "lines" && "off the grid along its readout",
  ];
  return `This is a Cartesian scan with ${plural(coils, "coil")}. It is ${facts.filter(Boolean).join(" and ")}.`;
}

export function chooseSteps(survey: Survey): Choice {
  const { coils, path, acceleration, regular, partial } = survey;
  const steps = new Steps();
  const staysFolded = regular && coils === 1;
  prepare(steps, survey);
  if (path === "free") solveIteratively(steps, survey, "tgv");
  else if (staysFolded) transformDirectly(steps, { ...survey, partial: false });
  // Partial Fourier needs all the lines of its side, which GRAPPA gives and SENSE does not.
  else if (acceleration === 1 || (regular && partial)) transformDirectly(steps, survey);
  else
    solveIteratively(steps, survey, regular || (coils > 1 && acceleration < FEW_GAPS) ? "sense" : "sparse");
  steps.add("display", "display", { value: "result.image" });
  const deeds = new Intl.ListFormat("en-GB").format(steps.deeds);
  const caveat = staysFolded ? " The image folds over, because one coil cannot unfold it." : "";
  return { nodes: steps.nodes, description: `${describeSurvey(survey)} The graph ${deeds}.${caveat}` };
}

/** For an engine that has the nodes `raw` and `traj`. Throws if either fails. */
export async function chooseFor(engine: Engine): Promise<Choice> {
  const scan = (await engine.valueOnShow("raw.kspace")) as KSpace;
  const trajectory = (await engine.valueOnShow("traj.trajectory")) as Trajectory;
  return chooseSteps(await surveyScan(scan, trajectory));
}
