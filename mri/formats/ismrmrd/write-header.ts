// The XML header of a scan that is written as ISMRMRD. It holds sizes and sequence timing, and nothing else.
import { COUNTERS, type Counter, type Header, type KSpace, type Space } from "../../data/kspace.ts";
import { extent } from "../../data/statistics.ts";

const LIMITS: Record<Counter, string> = {
  line: "kspace_encoding_step_1",
  partition: "kspace_encoding_step_2",
  average: "average",
  slice: "slice",
  echo: "contrast",
  phase: "phase",
  frame: "repetition",
  set: "set",
  segment: "segment",
};
const TIMING = ["TR", "TE", "TI", "flipAngle_deg"];

const element = (name: string, ...content: (string | number)[]) => `<${name}>${content.join("")}</${name}>`;

/** Only numbers are taken from the details, so no name can get in. */
const numbersIn = (details: Header["details"], name: string): number[] =>
  String(details[name] ?? "")
    .split(",")
    .filter((word) => word.trim())
    .map(Number)
    .filter(Number.isFinite);

/** Its x is the readout's axis. A scan without a field of view gets voxels of 1 mm. */
function spaceElement(name: string, { matrix, fovMm = matrix }: Space, order: number[]): string {
  const triple = (values: number[]) => order.map((axis, i) => element("xyz"[i], values[axis])).join("");
  return element(name, element("matrixSize", triple(matrix)), element("fieldOfView_mm", triple(fovMm)));
}

export function headerXml({ header, readouts }: KSpace, order: number[]): string {
  const { encoded, recon, centre, details } = header;
  const limits = (Object.keys(LIMITS) as (typeof COUNTERS)[number][]).map((counter) => {
    const [minimum, maximum] = extent(readouts.counters[counter]);
    const center = counter === "line" ? centre[0] : counter === "partition" ? centre[1] : 0;
    return element(
      LIMITS[counter],
      ...Object.entries({ minimum, maximum, center }).map((pair) => element(...pair)),
    );
  });
  const timing = TIMING.flatMap((name) => numbersIn(details, name).map((value) => element(name, value)));
  const [frequency = 0] = numbersIn(details, "H1resonanceFrequency_Hz");
  return [
    '<?xml version="1.0"?>',
    '<ismrmrdHeader xmlns="http://www.ismrm.org/ISMRMRD">',
    element("acquisitionSystemInformation", element("receiverChannels", readouts.coils)),
    element("experimentalConditions", element("H1resonanceFrequency_Hz", Math.round(frequency))),
    element(
      "encoding",
      spaceElement("encodedSpace", encoded, order),
      spaceElement("reconSpace", recon, order),
      element("encodingLimits", ...limits),
      element("trajectory", readouts.trajectory ? "other" : "cartesian"),
    ),
    element("sequenceParameters", ...timing),
    "</ismrmrdHeader>\n",
  ].join("\n");
}
