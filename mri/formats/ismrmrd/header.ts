import { XMLParser } from "fast-xml-parser";
import type { Header, Space } from "../../data/kspace.ts";
import { type Matrix, perAxis } from "../../data/matrix.ts";
import type { Report } from "../../data/report.ts";
import type { RampSampling } from "../straighten.ts";

/** Every element is a list of its occurrences. */
type Element = { [name: string]: (Element | string)[] | undefined };

const all = (element: Element | undefined, name: string) => (element?.[name] ?? []) as Element[];

function find(element: Element | undefined, path: string): Element | undefined {
  return path.split("/").reduce((parent, name) => all(parent, name)[0], element);
}

function text(element: Element | undefined, path: string): string | undefined {
  const found: unknown = find(element, path);
  return typeof found === "string" && found ? found : undefined;
}

function numberAt(element: Element | undefined, path: string): number | undefined {
  const value = Number(text(element, path));
  return Number.isFinite(value) ? value : undefined;
}

/** Only these reach the header's details: the rest may name the patient. */
const DETAILS = {
  acquisitionSystemInformation: [
    "systemVendor",
    "systemModel",
    "systemFieldStrength_T",
    "receiverChannels",
    "relativeReceiverNoiseBandwidth",
  ],
  experimentalConditions: ["H1resonanceFrequency_Hz"],
  sequenceParameters: ["TR", "TE", "TI", "flipAngle_deg", "sequence_type", "echo_spacing"],
};

function detailsOf(root: Element, encoding: Element): Header["details"] {
  const entries = Object.entries(DETAILS).flatMap(([section, names]) =>
    names.map((name) => [
      name,
      all(find(root, section), name)
        .filter((value) => typeof value === "string")
        .join(", "),
    ]),
  );
  entries.push(["trajectory", text(encoding, "trajectory") ?? ""]);
  entries.push([
    "acceleration",
    text(encoding, "parallelImaging/accelerationFactor/kspace_encoding_step_1") ?? "",
  ]);
  return Object.fromEntries(entries.filter(([, value]) => value));
}

function spaceOf(element: Element | undefined): (Space & { inMetres: boolean }) | undefined {
  const triple = (name: string) => perAxis((axis) => numberAt(element, `${name}/${"xyz"[axis]}`) ?? 0);
  const sizes = triple("matrixSize");
  const fov = triple("fieldOfView_mm");
  if (!(sizes[0] >= 1) || sizes.some((size) => !Number.isInteger(size) || size < 0 || size > 65535))
    return undefined;
  const matrix = sizes.map((size) => Math.max(1, size)) as Matrix;
  const inMetres = fov[0] > 0 && fov[0] < 1 && fov[1] < 1;
  const fovMm = perAxis((axis) => (fov[axis] > 0 ? fov[axis] * (inMetres && fov[axis] < 1 ? 1000 : 1) : 1));
  return { matrix, fovMm: fov[0] > 0 && fov[1] > 0 ? fovMm : undefined, inMetres };
}

/** The ramps of an echo-planar readout, by the names that siemens_to_ismrmrd gives them. */
function rampsOf(description: Element | undefined): RampSampling | undefined {
  const parameters = [...all(description, "userParameterLong"), ...all(description, "userParameterDouble")];
  const value = (name: string) =>
    numberAt(
      parameters.find((parameter) => text(parameter, "name") === name),
      "value",
    ) ?? 0;
  const rampUp = value("rampUpTime");
  const rampDown = value("rampDownTime") || rampUp;
  const flat = value("flatTopTime");
  const samples = value("numSamples");
  const duration = samples * value("dwellTime");
  if (!(rampUp > 0 && duration > 0)) return undefined;
  // Without a delay, the samples lie in the middle of the gradient's lobe.
  const delay = value("acqDelayTime") || Math.max(0, (rampUp + flat + rampDown - duration) / 2);
  return { trapezoid: { rampUp, flat, rampDown, delay, duration }, samples };
}

export interface Encoding {
  header: Header;
  embeddedCalibration: boolean;
  /** The records are a Siemens scanner's, with its signs and flags. */
  fromSiemens: boolean;
  /** The header has the timing of an echo-planar readout, which may or may not be sampled on its ramps. */
  describesEpi: boolean;
  ramps?: RampSampling;
  /** The number of encoding spaces in the file. */
  spaces: number;
  /** By the limits, which not every writer fills in. */
  slices: number;
}

export function parseHeader(name: string, xml: string, space: number, report: Report): Encoding {
  const parser = new XMLParser({
    isArray: () => true,
    parseTagValue: false,
    removeNSPrefix: true,
    processEntities: false,
  });
  let root: Element | undefined;
  try {
    root = find(parser.parse(xml) as Element, "ismrmrdHeader");
  } catch {
    // Reported below, as a header without an encoding.
  }
  const encodings = all(root, "encoding");
  if (encodings.length > 0 && space >= encodings.length)
    throw new Error(`${name} has encoding spaces 0 to ${encodings.length - 1}. Set space to one of them.`);
  const encoding = encodings[space];
  const found = spaceOf(find(encoding, "encodedSpace"));
  if (!root || !found)
    throw new Error(
      `The XML header of ${name} is damaged: it gives no encoded matrix. Convert the scan to ISMRMRD again.`,
    );
  const { inMetres, ...encoded } = found;
  const { matrix, fovMm } = spaceOf(find(encoding, "reconSpace")) ?? encoded;
  if (inMetres) report.note("The field of view is below 1 mm, so it is taken to be in metres.");
  const centres = [1, 2].map((step) =>
    numberAt(encoding, `encodingLimits/kspace_encoding_step_${step}/center`),
  );
  const ramps = rampsOf(find(encoding, "trajectoryDescription"));
  return {
    header: {
      format: "ISMRMRD",
      sampling: ["cartesian", "epi"].includes(text(encoding, "trajectory")?.toLowerCase() ?? "cartesian")
        ? "cartesian"
        : "non-cartesian",
      encoded,
      recon: { matrix: encoded.matrix[2] === 1 ? [matrix[0], matrix[1], 1] : matrix, fovMm },
      centre: [centres[0] ?? encoded.matrix[1] >> 1, centres[1] ?? encoded.matrix[2] >> 1],
      order: [0, 1, 2],
      details: detailsOf(root, encoding),
    },
    slices: (numberAt(encoding, "encodingLimits/slice/maximum") ?? 0) + 1,
    fromSiemens: /siemens/i.test(text(root, "acquisitionSystemInformation/systemVendor") ?? ""),
    describesEpi: Boolean(ramps) || /epi/i.test(text(encoding, "trajectoryDescription/identifier") ?? ""),
    ramps,
    spaces: encodings.length,
    embeddedCalibration: text(encoding, "parallelImaging/calibrationMode") === "embedded",
  };
}
