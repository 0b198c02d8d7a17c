"""Writes Pulseq 1.4 files, and the samples that they would record, without any of the product's code.

Each function that adds a readout is told where in k-space that readout is meant to lie, and simulates it there.
Nothing here integrates the file's gradients, so a reader that does so is checked against the design.
"""
import numpy as np
from scans import twix_measurement

FOV = 0.2
THICKNESS = 0.005
N = 32
SLICE_GRADIENT = 2e5
LINE = np.arange(N) - N / 2 + 0.5
Y, X = np.mgrid[:N, :N] - N // 2
COILS = np.stack([np.exp(-((X - x) ** 2 + (Y - y) ** 2) / 500 + 1j * (x + y * X / 200)) for x, y in [(9, 14), (-9, 14), (9, -14), (-9, -14)]])


def blob(index=0):
    """A smooth object without symmetry, whose bright spot lies elsewhere for each index."""
    body = np.exp(-(((X - 1) / 10) ** 2 + (Y / 7.5) ** 2) ** 3)
    return body * (1 + 2 * np.exp(-((X - 5 * np.cos(index + 1)) ** 2 + (Y - 4 * np.sin(index + 1)) ** 2) / 6))


def partition(kz, planes):
    """What a volume of the blobs 0 to planes - 1 looks like under the phase encoding kz."""
    return sum(blob(z) * np.exp(-2j * np.pi * kz * (z - planes // 2) / planes) for z in range(planes)) / np.sqrt(planes)


def shown(image):
    return np.sqrt((abs(COILS * image) ** 2).sum(0))


def sampled(image, kx, ky):
    """(coil, …) at positions in cycles per field of view."""
    kx, ky = np.broadcast_arrays(kx, ky)
    waves = [np.exp(-2j * np.pi * k[..., None] * (np.arange(N) - N // 2) / N) for k in (ky, kx)]
    return np.einsum("cyx,...y,...x->c...", COILS * image, *waves, optimize=True) / N


class Sequence:
    def __init__(self):
        self.tables = {name: [] for name in ["BLOCKS", "RF", "GRADIENTS", "TRAP", "ADC", "EXTENSIONS", "LABELS"]}
        self.records = []

    def add(self, table, *row):
        """Returns the row's id. Trapezoids and other gradients share one series of ids."""
        series = ["TRAP", "GRADIENTS"] if table in ("TRAP", "GRADIENTS") else [table]
        number = 1 + sum(len(self.tables[name]) for name in series)
        self.tables[table].append((number, *row))
        return number

    def block(self, us, rf=0, x=0, y=0, z=0, adc=0, extension=0):
        self.add("BLOCKS", us // 10, rf, x, y, z, adc, extension)

    def trapezoid(self, cells, flat=200):
        return self.add("TRAP", cells / FOV / (flat + 100) * 1e6, 100, flat, 100, 0) if cells else 0

    def move(self, x=0, y=0, z=0):
        self.block(400, x=self.trapezoid(x), y=self.trapezoid(y), z=self.trapezoid(z * FOV / THICKNESS))

    def label(self, name, value):
        self.block(10, extension=self.add("EXTENSIONS", 1, self.add("LABELS", value, name), 0))

    def pulse(self, degrees, mm=0, sign=1):
        """Selects the slice at `mm`. A pulse of up to 90° is followed by its rephaser."""
        gradient = sign * SLICE_GRADIENT
        rf = self.add("RF", degrees / 360 / 1e-4, 1, 2, 0, 100, gradient * mm / 1000, 0)
        self.block(300, rf, z=self.add("TRAP", gradient, 100, 100, 100, 0))
        if degrees <= 90:
            self.block(200, z=self.add("TRAP", -gradient, 100, 0, 100, 0))

    def record(self, data, bits=()):
        self.records.append((data, list(bits), (len(self.records),), 0))

    def read(self, image, ky=0, angle=0, sign=1, bits=(), delay=0, phase=0, kx=0):
        """A line on the plateau, from rest at 21 cells on one side of the centre to rest at 21 on the other."""
        cos, sin = sign * np.cos(angle), sign * np.sin(angle)
        self.block(520, x=self.trapezoid(42 * cos, 320), y=self.trapezoid(42 * sin, 320), adc=self.add("ADC", N, 10000, 100, 0, 0))
        self.record(sampled(image, kx + cos * (LINE - delay), ky + sin * (LINE - delay)) * np.exp(1j * phase), bits)

    def read_ramps(self, image, ky, sign, delay=0, phase=0, bits=()):
        """A line sampled on the ramps too, between rests at ±16 cells. The gradient is `delay` samples late."""
        self.block(400, x=self.trapezoid(32 * sign), adc=self.add("ADC", 76, 5000, 10, 0, 0))
        fine = np.arange(4001) / 10
        area = np.cumsum(np.interp(fine - 0.05, [0, 100, 300, 400], [0, 1, 1, 0]))
        kx = np.interp(10 + 5 * (np.arange(76) + 0.5 - delay), fine, 32 * area / area[-1] - 16)
        self.record(sampled(image, sign * kx, ky) * np.exp(1j * phase), bits)

    def gradient_echo(self, image, ky, mm=0, wait=0, sign=1, bits=()):
        self.pulse(15, mm, sign)
        self.block(10 + wait)
        self.move(-21, ky)
        self.read(image, ky, bits=bits)

    def save(self, pieces=1):
        """Writes scan.seq, and scan.dat with each ADC event in this many records, numbered by the counter set."""
        rows = lambda name: "".join(" ".join(f"{v:.7g}" if isinstance(v, float) else str(v) for v in row) + "\n" for row in self.tables[name])
        text = f"[VERSION]\nmajor 1\nminor 4\nrevision 1\n\n[DEFINITIONS]\nFOV {FOV} {FOV} {THICKNESS}\n\n"
        text += "".join(f"[{name}]\n{rows(name)}\n" for name in list(self.tables)[:-1])
        text += f"extension LABELSET 1\n{rows('LABELS')}\n[SHAPES]\n\nshape_id 1\nnum_samples 100\n1\n0\n0\n97\n\nshape_id 2\nnum_samples 100\n0\n0\n98\n"
        open("scan.seq", "w").write(text)
        records = [(part, bits, (*counters, 0, 0, 0, 0, 0, 0, i), 0) for data, bits, counters, _ in self.records for i, part in enumerate(np.split(data, pieces, 1))]
        open("scan.dat", "wb").write(twix_measurement({"tSequenceFileName": '"pulseq"'}, records, vd=False))
