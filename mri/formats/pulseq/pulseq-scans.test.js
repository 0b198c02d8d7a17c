import { copyFileSync, mkdtempSync } from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import {
  hasPython,
  hasScans,
  made,
  readNpy,
  reconstruct,
  scan,
  scratchFolder,
} from "../../../testing/files.js";
import { correlation, relativeError } from "../../../testing/numerics.js";
import { direct, ROUTES, worstPlane } from "../../../testing/routes.js";

const at = scratchFolder(afterAll);

const written = (code) => made(at, `from sequences import *\ns = Sequence()\nROWS = range(-16, 16)\n${code}`);

const EPI = `
def epi(image, rows, mm=0, navigators=0, bits=((), ()), **errors):
  s.pulse(90, mm); s.move(-16 * (-1) ** navigators)
  for i in range(navigators): s.read_ramps(5j * image, 0, (-1) ** (navigators + i))
  for i, ky in enumerate(rows):
    s.move(0, ky - (rows[i - 1] if i else 0))
    s.read_ramps(image, ky, (-1) ** i, errors.get("delay", 0), errors.get("phase", 0) * (i % 2), bits[i % 2])`;

/** Each has the axes that it must give, the objects in its images, what must be said, and the sequence. */
const KINDS = {
  "bipolar gradient echoes": [
    { echo: 3 },
    /reads 3 echoes/,
    `for ky in ROWS:
  s.pulse(15); s.move(-21, ky)
  for e in range(3): s.read(blob(e), ky, sign=(-1) ** e)`,
  ],
  "interleaved slices under a negative gradient, with two echoes": [
    { echo: 2, slice: 3 },
    /3 slices, at -6, 0, 6 mm.*reads 2 echoes/s,
    `for ky in ROWS:
  for z in (0, 2, 1):
    s.pulse(15, 6 * z - 6, -1); s.move(-21, ky); s.read(blob(z), ky); s.move(-42); s.read(blob(3 + z), ky)`,
  ],
  "repetitions in the inner loop": [
    { frame: 2 },
    /same k-space 2 times/,
    "for ky in ROWS:\n  for r in range(2): s.gradient_echo(blob(r), ky)",
  ],
  "echo times in excitations of their own, the longer first": [
    { frame: 2, echo: 2 },
    /reads 2 echoes.*2 frames/s,
    "for r in range(2):\n  for e in (1, 0):\n    for ky in ROWS: s.gradient_echo(blob(2 * r + e), ky, wait=3000 * e)",
  ],
  "inversion recovery of a spin echo": [
    { frame: 3 },
    /3 frames/,
    `for r in range(3):
  for ky in ROWS:
    s.pulse(180); s.move(50, 50); s.block(100000 * (r + 1))
    s.pulse(90); s.move(21, -ky); s.pulse(180); s.read(blob(r), ky)`,
  ],
  "several spin echoes": [
    { echo: 4 },
    /reads 4 echoes/,
    `for ky in ROWS:
  s.pulse(90); s.move(21)
  for e in range(4): s.pulse(160); s.move(0, ky); s.read(blob(e), ky); s.move(0, -ky)`,
  ],
  "turbo spin echo of two slices": [
    { slice: 2 },
    /2 slices.*trains of 8 readouts/s,
    `for shot in range(4):
  for z in range(2):
    s.pulse(90, 7 * z); s.move(21)
    for ky in ROWS[shot::4]: s.pulse(180, 7 * z); s.move(0, ky); s.read(blob(z), ky); s.move(0, -ky)`,
  ],
  "spokes that turn from echo to echo": [
    { echo: 2 },
    /reads 2 echoes/,
    `for i in range(60):
  s.pulse(15); k = 0
  for e in range(2):
    a = np.pi * (i + e / 2) / 60; d = -21 * np.exp(1j * a) - k
    s.move(d.real, d.imag); s.read(blob(e), angle=a); k = 21 * np.exp(1j * a)`,
    // Gridding these spokes gives 0.9926 for a single echo too, as their samples are a whole cell apart.
    0.99,
  ],
  "spokes around a full circle, twice, every other one reflected": [
    { frame: 2 },
    /2 frames.*in samples: x 0\.[56]\d\d, y 0\.[56]/s,
    `for r in range(2):
  for i in range(100):
    a = 2 * np.pi * i / 100
    s.pulse(15); s.move(-21 * np.cos(a), -21 * np.sin(a)); s.read(blob(r), angle=a, bits=[24] * (i % 2), delay=0.6)`,
  ],
  "a Cartesian volume": [
    { z: 8 },
    /Matrix: 32 × 32 × 8/,
    `for kz in range(-4, 4):
  for ky in ROWS: s.pulse(15); s.move(-21, ky, kz); s.read(partition(kz, 8), ky)`,
  ],
  "a stack of stars": [
    { z: 8 },
    /Matrix: 32 × 32 × 8/,
    `for a in np.pi * np.arange(60) / 60:
  for kz in range(-4, 4): s.pulse(15); s.move(-21 * np.cos(a), -21 * np.sin(a), kz); s.read(partition(kz, 8), angle=a)`,
    // As for the spokes above.
    0.99,
  ],
  "a propeller": [
    {},
    /Matrix: 32 × 32/,
    `for a in np.pi * np.arange(8) / 8:
  for line in range(-4, 4):
    middle = 1j * line * np.exp(1j * a); start = middle - 21 * np.exp(1j * a)
    s.pulse(15); s.move(start.real, start.imag); s.read(blob(), middle.imag, a, kx=middle.real)`,
    0.99,
  ],
  "noise readouts before the first pulse, and ones that the scanner flags": [
    {},
    /Set aside 1 noise record.*sequence's 2 noise readouts/s,
    `for bits in ([], [], [25]): s.block(400, adc=s.add("ADC", 32, 10000, 20, 0, 0)); s.record(50 * noise(4, 32), bits)
for ky in ROWS: s.gradient_echo(blob(), ky)`,
  ],
  "labelled navigators that the scanner does not flag": [
    {},
    /sequence's 32 navigator readouts/,
    `for ky in ROWS:
  s.label("NAV", 1); s.gradient_echo(9 * blob(3), 0); s.label("NAV", 0); s.gradient_echo(blob(), ky)`,
  ],
  "labelled averages and slices": [
    { slice: 2 },
    /2 averages/,
    `for a in range(2):
  for z in range(2):
    s.label("AVG", a); s.label("SLC", z)
    for ky in ROWS: s.gradient_echo(blob(z) + (-1) ** a * blob(4), ky, mm=5 * z)`,
  ],
  "ramp-sampled EPI with a delay and a phase, in slices and repetitions": [
    { frame: 2, slice: 2 },
    /delay of -1\.(29|30)\d samples, and a phase of 0\.(49|50)\d rad/,
    `${EPI}\nfor r in range(2):\n  for z in range(2): epi(blob(2 * r + z), ROWS, 5 * z, delay=-1.3, phase=0.5)`,
  ],
  "EPI after a reference shot without phase encoding": [
    {},
    /sequence's 8 navigator readouts/,
    `${EPI}\nepi(blob(), [], navigators=8); epi(blob(), ROWS)`,
  ],
  "EPI with two echoes": [
    { echo: 2 },
    /reads 2 echoes/,
    `${EPI}\nepi(blob(0), ROWS, delay=0.5)
for i, ky in enumerate(ROWS): s.move(0, 1 if i else -31); s.read_ramps(blob(1), ky, (-1) ** i, 0.5)`,
  ],
  "EPI with reflected lines": [
    {},
    /delay of 0\.(79|80)\d samples/,
    `${EPI}\nepi(blob(), ROWS, bits=((), (24,)), delay=0.8)`,
  ],
  "EPI in two shots with three unlabelled navigators each": [
    {},
    /sequence's 6 navigator readouts.*delay of 0\.(69|70)\d/s,
    `${EPI}\nfor shot in range(2): epi(blob(), ROWS[shot::2], navigators=3, delay=0.7)`,
  ],
};

describe.skipIf(!hasPython())("a simulated Pulseq scan", () => {
  test.each(Object.entries(KINDS))(
    "of %s is right by both routes",
    async (_, [axes, said, code, least = 0.998]) => {
      const images = Object.values(axes).reduce((a, b) => a * b, 1);
      const file = written(`${code}\ns.save()\nexpect([shown(blob(i)) for i in range(${images})])`);
      for (const route of ROUTES) {
        const result = await direct(route, file("scan.dat"), file("scan.seq"));
        expect(result.axes).toEqual([...Object.keys(axes), "y", "x"]);
        expect(result.shape).toEqual([...Object.values(axes), 32, 32]);
        expect(worstPlane(result, readNpy(file("expected.npy")))).toBeGreaterThan(least);
        expect(result.said).toMatch(said);
        expect(result.warned).toBe("");
      }
    },
  );

  const TWO_ECHOES = `for ky in ROWS:
  s.pulse(15); s.move(-21, ky); s.read(blob(0), ky); s.read(blob(1), ky, sign=-1)
expect([shown(blob(0)), shown(blob(1))]); y = np.stack([record[0] for record in s.records]).astype("c8")`;

  test.each([
    ["in two records an event", "scan.dat", "s.save(2)"],
    ["as (readout, coil, sample)", "y.npy", 's.save(); np.save("y.npy", y)'],
    [
      "as MATLAB's (sample, coil, readout)",
      "y.mat",
      'import scipy.io\ns.save(); scipy.io.savemat("y.mat", {"data": y.T})',
    ],
    ["as (all samples, coil)", "y.npy", 's.save(); np.save("y.npy", y.swapaxes(1, 2).reshape(-1, 4))'],
  ])("is right when stored %s", async (_, name, code) => {
    const file = written(`${TWO_ECHOES}\n${code}`);
    for (const route of ROUTES) {
      const result = await direct(route, file(name), file("scan.seq"));
      expect(result.shape).toEqual([2, 32, 32]);
      expect(worstPlane(result, readNpy(file("expected.npy")))).toBeGreaterThan(0.998);
    }
  });

  test("as ISMRMRD takes the sequence's matrix where the header has a protocol's that is too small", async () => {
    const file = written(`${TWO_ECHOES}\ns.save()
rows = [dict(data=data, line=i, flags=[22] * (i % 2)) for i, data in enumerate(y)]
ismrmrd(encoding(((32, 16, 1), (600, 300, 5)), ((16, 16, 1), (300, 300, 5))), rows)`);
    const run = (route, read) => direct(route, file("scan.h5"), file("scan.seq"), { read });
    await expect(run(ROUTES[0])).rejects.toThrow(/set keepOversampling/);
    for (const result of [await run(ROUTES[0], { keepOversampling: true }), await run(ROUTES[1])]) {
      expect([result.shape, result.geometry.spacing[0]]).toEqual([[2, 32, 32], 6.25]);
      expect(worstPlane(result, readNpy(file("expected.npy")))).toBeGreaterThan(0.998);
    }
  });

  test("keeps its positions when a part is selected", async () => {
    const file = written(`for ky in ROWS:
  for z in range(2): s.gradient_echo(blob(z), ky, 5 * z); s.records[-1] = (s.records[-1][0], [], (ky + 16, 0, z), 0)
open("all.dat", "wb").write(twix_measurement({"tSequenceFileName": '"pulseq"'}, s.records, vd=False))
s.records = []; s.save(); expect(shown(blob(1)))`);
    const result = await direct(ROUTES[0], file("all.dat"), file("scan.seq"), {
      read: { select: "slice=1" },
    });
    expect(result.shape).toEqual([32, 32]);
    expect(worstPlane(result, readNpy(file("expected.npy")))).toBeGreaterThan(0.998);
  });

  test("that the scanner ran twice gives two frames, with a warning", async () => {
    const file = written(`for ky in ROWS: s.gradient_echo(blob(), ky)
for ky in ROWS: s.record(sampled(blob(1), LINE, ky))
s.save(); expect([shown(blob(0)), shown(blob(1))])`);
    const result = await direct(ROUTES[0], file("scan.dat"), file("scan.seq"));
    expect(result.shape).toEqual([2, 32, 32]);
    expect(worstPlane(result, readNpy(file("expected.npy")))).toBeGreaterThan(0.998);
    expect(result.warned).toMatch(/2 times the readouts of scan.seq/);
  });

  test("warns of lines that are averaged, and counts them", async () => {
    const file = written("for ky in [0, 0, 1, *ROWS]: s.gradient_echo(blob(), ky)\ns.save()");
    const result = await direct(ROUTES[0], file("scan.dat"), file("scan.seq"));
    expect(result.shape).toEqual([32, 32]);
    expect(result.warned).toMatch(/^3 of the sequence's readouts return/);
  });

  test.each([
    ["a spin echo", 90, "for ky in ROWS: s.pulse(90); s.move(21, -ky); s.pulse(90); s.read(blob(), ky)"],
    [
      "a train whose flip angles fall",
      70,
      `for shot in range(8):
  s.pulse(90); s.move(21)
  for flip, ky in zip((150, 110, 70, 70), ROWS[shot::8]): s.pulse(flip); s.move(0, ky); s.read(blob(), ky); s.move(0, -ky)`,
    ],
  ])("of %s warns that its pulses of %i° may refocus", async (_, flip, code) => {
    // A refocusing pulse has no rephaser, so the one that follows every small pulse is taken out.
    const file = written(`excite = s.pulse
def pulse(degrees):
  refocuses = s.tables["BLOCKS"] and (degrees != 90 or not s.tables["BLOCKS"][-1][6])
  excite(degrees)
  if refocuses and degrees <= 90: s.tables["BLOCKS"].pop()
s.pulse = pulse\n${code}\ns.save()`);
    for (const route of ROUTES) {
      const { warned } = await direct(route, file("scan.dat"), file("scan.seq"));
      expect(warned).toContain(`Those of ${flip}° are taken to excite`);
    }
  });

  test("with two echoes in one ADC event warns that they go into one image", async () => {
    const file = written(`for ky in ROWS:
  s.pulse(15); s.move(-21, ky)
  s.block(1040, x=s.add("GRADIENTS", 42 / FOV / 420e-6, 3, 0, 0), adc=s.add("ADC", 104, 10000, 0, 0, 0))
  s.record(noise(4, 104))
lobe = np.minimum(1, np.minimum(np.arange(52) + 0.5, 51.5 - np.arange(52)) / 10)
s.save()
open("scan.seq", "a").write("\\nshape_id 3\\nnum_samples 104\\n" + "".join(f"{v}\\n" for v in [*lobe, *-lobe]))`);
    const { warned } = await direct(ROUTES[0], file("scan.dat"), file("scan.seq"));
    expect(warned).toMatch(/passes the same place in k-space 2 times.*an ADC event of its own/);
  });

  test("is refused with another scan's sequence", async () => {
    const file = written("for ky in ROWS: s.gradient_echo(blob(), ky)\ns.records.pop(); s.save()");
    await expect(direct(ROUTES[0], file("scan.dat"), file("scan.seq"))).rejects.toThrow(
      /32 ADC events.*31 readouts of 32 samples. Give the sequence that this scan ran/,
    );
  });

  test("with reference lines between its imaging lines is unfolded by cg-sense", () => {
    const file = written(`for ky in ROWS:
  if ky % 2 == 0 or abs(ky) < 10: s.gradient_echo(blob(), ky, bits=[22] * (ky % 2))
s.save(); expect(shown(blob()))`);
    const result = reconstruct(at, "cg-sense", { raw: file("scan.dat"), traj: file("scan.seq") });
    const magnitude = readNpy(file("expected.npy")).data.map((_, i) =>
      Math.hypot(result.data[2 * i], result.data[2 * i + 1]),
    );
    expect(correlation(magnitude, readNpy(file("expected.npy")).data)).toBeGreaterThan(0.99);
  });
});

describe.skipIf(!hasScans).each(ROUTES)("a real Pulseq scan, its sequence %s,", (route) => {
  const real = (name, sequence = name) => direct(route, scan(`${name}.dat`), scan(`${sequence}.seq`));

  test("gives three echoes of one phantom", async () => {
    const { axes, shape, data, said } = await real("twix/three-echoes");
    expect([axes, shape]).toEqual([
      ["echo", "y", "x"],
      [3, 256, 256],
    ]);
    const echoes = [0, 1, 2].map((echo) => data.subarray(echo * 65536, (echo + 1) * 65536));
    expect(correlation(echoes[0], echoes[1])).toBeGreaterThan(0.9);
    expect(correlation(echoes[0], echoes[2])).toBeGreaterThan(0.9);
    expect(said).toMatch(/3 echoes, 4.006, 9.006, 15.01 ms/);
  });

  test.each(["epi-pulseq", "epi-one-adc"])("gives %s as one image without its ghost", async (name) => {
    const { shape, data } = await real(`twix/${name}`);
    expect(shape).toHaveLength(2);
    const [rows, columns] = shape;
    const band = (middle) => {
      let sum = 0;
      for (let y = middle - 8; y < middle + 8; y++)
        for (let x = 40; x < 90; x++) sum += data[(y % rows) * columns + x];
      return sum;
    };
    // The phantom's middle lies in row 55, and that of its ghost half the image further on. The best linear phase
    // between odd and even lines is known to leave 0.07.
    expect(band(55 + rows / 2) / band(55)).toBeLessThan(0.07);
  });

  test("gives the same image with reflected spokes as without", async () => {
    const reflected = await real("siemens-cases/radial-reflected", "twix/radial");
    expect(relativeError(reflected.data, (await real("twix/radial")).data)).toBeLessThan(1e-4);
  });

  test("leaves reference lines out of the trajectory, and cg-sense fills their gaps", async () => {
    const names = ["siemens-cases/flash-reference-lines.dat", "twix/flash.seq"];
    const { trajectory } = await direct(route, ...names.map(scan));
    expect([trajectory.starts.length - 1, trajectory.references.slices.length]).toEqual([244, 12]);
    const folder = mkdtempSync(at("both-"));
    for (const name of names) copyFileSync(scan(name), join(folder, name.split("/")[1]));
    const inputs = route === ROUTES[0] ? { raw: scan(names[0]), traj: scan(names[1]) } : { raw: folder };
    const { data } = reconstruct(at, "cg-sense", inputs);
    const whole = await real("twix/flash");
    const magnitude = whole.data.map((_, i) => Math.hypot(data[2 * i], data[2 * i + 1]));
    expect(correlation(magnitude, whole.data)).toBeGreaterThan(0.98);
  });
});
