// The presets of mri/recon/presets.ts, as nodes. The editor's page loads this, so it imports nothing from mri/.
import type { Expanding, Expansion, Part } from "../../runtime/expansion.ts";

/** For inputs and parameters that keep their names. */
const same = (...names: string[]) => Object.fromEntries(names.map((name) => [name, name]));

const SOLVER = same("operator", "data", "iterations", "tolerance");

/** The step sizes of PDHG follow from λ, so it must not be zero. */
const LEAST_LAMBDA = 1e-9;

/** A SENSE node stays, for the operator and the maps. Nothing asks for its image, so it solves nothing. */
export function expandSense({ params, isBound }: Expanding): Expansion {
  if (!isBound("data"))
    throw new Error("Without data, SENSE only adds coil maps and solves nothing. Wire k-space to it first.");
  const smooths = params.penalty === "h1";
  const differences: Part = { name: "differences", type: "differences", inputs: { like: "coils.operator" } };
  return {
    parts: [
      {
        name: "coils",
        type: "sense",
        title: "SENSE operator",
        takes: same("operator", "data", "maps", "calibration"),
      },
      ...(smooths ? [differences] : []),
      {
        name: "l2",
        type: "penalty-l2",
        takes: same("lambda"),
        inputs: { operator: smooths ? "differences.operator" : undefined },
      },
      {
        name: "solve",
        type: "solve",
        takes: same("data", "iterations", "tolerance"),
        params: { algorithm: "cg", weighting: "wired" },
        inputs: { operator: "coils.operator", penalty: "l2.penalty" },
      },
    ],
    outputs: { operator: "coils.operator", maps: "coils.maps" },
  };
}

export function expandTgv({ params }: Expanding): Expansion {
  const lambda = Math.max(Number(params.lambda), LEAST_LAMBDA);
  const tv: Part = { name: "tv", type: "penalty-tv", takes: same("lambda"), params: { lambda } };
  const tgv: Part = {
    name: "tgv",
    type: "penalty-tgv",
    takes: same("lambda", "ratio", "timeWeight", "cyclic"),
    params: {
      lambda,
      axes: params.penalty === "tgv" ? "space" : "space, time",
      convolved: params.penalty === "ictgv",
    },
  };
  const penalty = params.penalty === "tv" ? tv : tgv;
  const solve: Part = {
    name: "solve",
    type: "solve",
    takes: SOLVER,
    params: { algorithm: "pdhg", weighting: "none" },
    inputs: { penalty: `${penalty.name}.penalty` },
  };
  return { parts: [penalty, solve] };
}

/** A penalty of the sparse solver, and the parameter that gives its weight in units of λ. */
interface SharedPenalty {
  share: string;
  label: string;
  part: Part;
}

/** In the preset's order, on which the result depends until the solver has converged. */
const SPARSE_PENALTIES: SharedPenalty[] = [
  {
    share: "wavelet",
    label: "Wavelet",
    part: { name: "wavelet", type: "penalty-wavelet", takes: same("family", "shifts") },
  },
  {
    share: "lowRank",
    label: "Low rank",
    part: {
      name: "low-rank",
      type: "penalty-low-rank",
      takes: same("block", "shifts"),
      params: { bands: true },
    },
  },
  { share: "tv", label: "TV", part: { name: "tv", type: "penalty-tv" } },
  {
    share: "temporal",
    label: "Temporal TV",
    part: {
      name: "temporal",
      type: "penalty-tv",
      title: "Temporal TV",
      takes: same("cyclic", "motion"),
      params: { axes: "time" },
    },
  },
];

const LAMBDA_SLIDER: Part = {
  name: "lambda",
  type: "number",
  title: "λ",
  takes: { value: "lambda" },
  params: { min: 1e-4, max: 1, log: true },
};

/** A penalty whose λ is wired from the common slider, with the nodes that multiply that by its share. */
function wiredPenalty({ share, label, part }: SharedPenalty, { params, isBound }: Expanding): Part[] {
  const wired = (lambda: string): Part => ({ ...part, inputs: { lambda } });
  const value = Number(params[share]);
  if (value === 1 && !isBound(share)) return [wired("lambda.number")];
  const slider: Part = {
    name: `${part.name}-share`,
    type: "number",
    title: `${label} share`,
    takes: { value: share },
    params: { min: 0, max: Math.max(2, 2 * value) },
  };
  const product: Part = {
    name: `${part.name}-lambda`,
    type: "formula",
    title: `${label} λ`,
    params: { formula: isBound(share) ? "a * b" : `a * ${value}` },
    inputs: { a: "lambda.number", b: isBound(share) ? `${slider.name}.number` : undefined },
  };
  return [...(isBound(share) ? [slider] : []), product, wired(`${product.name}.number`)];
}

/** Each penalty gets λ times its share. That is a plain number unless a wire, a sweep or a control has to reach it. */
function weightedPenalties(node: Expanding): Part[] {
  const { params, isBound } = node;
  const used = SPARSE_PENALTIES.filter(({ share }) => params[share] !== 0 || isBound(share));
  if (used.length === 0) return [];
  const sharesFixed = !used.some(({ share }) => isBound(share));
  const [{ share: firstShare, part: first }] = used;
  if (sharesFixed && used.length === 1 && params[firstShare] === 1)
    return [{ ...first, takes: { ...first.takes, lambda: "lambda" } }];
  if (!sharesFixed || isBound("lambda"))
    return [LAMBDA_SLIDER, ...used.flatMap((penalty) => wiredPenalty(penalty, node))];
  return used.map(({ share, part }) => {
    const product = Number(params.lambda) * Number(params[share]);
    return { ...part, params: { ...part.params, lambda: Number(product.toPrecision(15)) } };
  });
}

export function expandSparse(node: Expanding): Expansion {
  const constraint: Part = { name: "constraint", type: "penalty-constraint", takes: same("constraint") };
  const unchained = [...weightedPenalties(node), ...(node.params.constraint === "none" ? [] : [constraint])];
  const parts: Part[] = [];
  let penalty: string | undefined;
  for (const part of unchained) {
    const penalises = part.type.startsWith("penalty-");
    parts.push(penalises ? { ...part, inputs: { penalty, ...part.inputs } } : part);
    if (penalises) penalty = `${part.name}.penalty`;
  }
  const solve: Part = {
    name: "solve",
    type: "solve",
    takes: { ...SOLVER, ...same("algorithm", "rho") },
    params: { weighting: "density" },
    inputs: { penalty },
  };
  return { parts: [...parts, solve] };
}
