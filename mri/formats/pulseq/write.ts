// Writes a re-timed trajectory as a plain gradient echo, in version 1.4.1 of Pulseq's format.
import { perAxis } from "../../data/matrix.ts";
import { GRADIENT_RASTER_MS, type Trajectory } from "../../data/trajectory.ts";
import { GAMMA } from "../../sampling/gradients.ts";
import { sourceFromBytes, textBytes } from "../source.ts";
import { readPulseq } from "./index.ts";

const RASTER_US = 1000 * GRADIENT_RASTER_MS;
const FLIP_DEGREES = 10;
/** A sinc pulse with Hann's window. It excites the slice, or the slab of a volume. */
const PULSE_US = 2000;
const TIME_BANDWIDTH = 4;
const THINNEST_MM = 3;
/** The ramps of the slice gradient. They also cover the dead times before and after the pulse. */
const RAMP_US = 500;
/** The pause after each shot. */
const PAUSE_US = 5000;
/** In cycles per field of view. */
const TOLERANCE = 0.01;

const number = (value: number) => String(Number(value.toPrecision(9)));

/** Events and shapes by their ids. Those that are alike share one. */
class Library {
  private readonly ids = new Map<string, number>();
  constructor(private readonly first = 1) {}

  idOf(text: string): number {
    const id = this.ids.get(text) ?? this.ids.size + this.first;
    this.ids.set(text, id);
    return id;
  }

  lines = (format = (id: number, text: string) => `${id} ${text}`): string[] =>
    [...this.ids].map(([text, id]) => format(id, text));
}

function sequenceText(
  { matrix, starts }: Trajectory,
  fovMm: number[],
  { dwellTimeUs, shots }: NonNullable<Trajectory["waveforms"]>,
): string {
  const shapes = new Library();
  const shapeOf = (values: number[]) =>
    shapes.idOf(`num_samples ${values.length}\n${values.map(number).join("\n")}\n`);
  const envelope = Array.from({ length: PULSE_US }, (_, i) => {
    const time = (i + 0.5) / PULSE_US - 0.5;
    return (
      (Math.cos(Math.PI * time) ** 2 * Math.sin(Math.PI * TIME_BANDWIDTH * time)) /
      (Math.PI * TIME_BANDWIDTH * time)
    );
  });
  const peakHz = FLIP_DEGREES / 360 / (1e-6 * envelope.reduce((a, b) => a + b));
  const pulse = [
    number(peakHz),
    shapeOf(envelope.map(Math.abs)),
    shapeOf(envelope.map((value) => (value < 0 ? 0.5 : 0))),
    0,
    RAMP_US,
    0,
    0,
  ];
  const selecting = TIME_BANDWIDTH / (1e-9 * PULSE_US * Math.max(THINNEST_MM, fovMm[2]));
  // At the same strength, this flat top undoes the second half of the selecting gradient.
  const refocusingUs = (PULSE_US - RAMP_US) / 2;

  // Ids 1 and 2 are the trapezoids.
  const gradients = new Library(3);
  const readouts = new Library();
  const blocks = shots.flatMap(({ gradients: values, lead }, shot) => {
    const ids = perAxis((axis) => {
      const own = [...values.filter((_, i) => i % 3 === axis)].map((value) => 1000 * GAMMA * value);
      const peak = own.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
      return peak && gradients.idOf(`${number(peak)} ${shapeOf(own.map((value) => value / peak))} 0 0`);
    });
    const adc = readouts.idOf(
      `${starts[shot + 1] - starts[shot]} ${number(1000 * dwellTimeUs)} ${lead * RASTER_US} 0 0`,
    );
    return [
      [(PULSE_US + 2 * RAMP_US) / RASTER_US, 1, 0, 0, 1, 0],
      [(refocusingUs + 2 * RAMP_US) / RASTER_US, 0, 0, 0, 2, 0],
      [values.length / 3 + PAUSE_US / RASTER_US, 0, ...ids, adc],
    ];
  });
  const sections = {
    VERSION: ["major 1", "minor 4", "revision 1"],
    DEFINITIONS: [
      "AdcRasterTime 1e-07",
      "BlockDurationRaster 1e-05",
      `FOV ${fovMm.map((size, axis) => number((matrix[axis] > 1 ? size : Math.max(THINNEST_MM, size)) / 1000)).join(" ")}`,
      "GradientRasterTime 1e-05",
      "RadiofrequencyRasterTime 1e-06",
    ],
    BLOCKS: blocks.map((block, i) => [i + 1, ...block, 0].join(" ")),
    RF: [`1 ${pulse.join(" ")}`],
    GRADIENTS: gradients.lines(),
    TRAP: [
      `1 ${number(selecting)} ${RAMP_US} ${PULSE_US} ${RAMP_US} 0`,
      `2 ${number(-selecting)} ${RAMP_US} ${refocusingUs} ${RAMP_US} 0`,
    ],
    ADC: readouts.lines(),
    SHAPES: shapes.lines((id, text) => `shape_id ${id}\n${text}`),
  };
  const body = Object.entries(sections).map(([name, lines]) => `[${name}]\n${lines.join("\n")}\n`);
  return ["# Pulseq sequence file, written by kwire\n", ...body].join("\n");
}

/** Throws unless the file, read back, gives the trajectory's own samples. */
export function writePulseq(trajectory: Trajectory): Uint8Array {
  const { waveforms, geometry, matrix, points, starts } = trajectory;
  const stale = new Error(
    "Only the output of a Retime node can be saved as Pulseq, as only that has gradients. Wire this trajectory into one.",
  );
  if (!waveforms || !geometry || waveforms.shots.length !== starts.length - 1) throw stale;
  const fovMm = perAxis((axis) => geometry.spacing[axis] * matrix[axis]);
  const bytes = textBytes(sequenceText(trajectory, fovMm, waveforms));
  const played = readPulseq(sourceFromBytes("written.seq", bytes)).points;
  if (
    played.length !== points.length ||
    played.some((k, i) => Math.abs((k * fovMm[i % 3]) / 1000 - points[i]) > TOLERANCE)
  )
    throw stale;
  return bytes;
}
