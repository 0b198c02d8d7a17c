"""Cartesian scans of the size that scanners write, with their true images. None of the product's code is used."""
import h5py
import numpy as np
import scipy.fft
from scans import encoding, ismrmrd

# Value, radii and centre (x, y, z) of each ellipsoid, and the slope of its value along x.
HEAD = [
    (1.0, (0.72, 0.92, 0.95), (0, 0, 0), 0),
    (-0.55, (0.66, 0.86, 0.9), (0, 0, 0), 0.15),
    (-0.25, (0.12, 0.31, 0.4), (0.22, 0, 0), 0),
    (-0.25, (0.16, 0.38, 0.45), (-0.22, 0, 0), 0),
    (0.2, (0.21, 0.22, 0.6), (0, 0.45, -0.1), 0.5),
    *[(0.3, (r, r, 0.5), (0.12 * i - 0.24, -0.6, 0.1 * i - 0.2), 0) for i, r in enumerate([0.012, 0.02, 0.03, 0.04, 0.05])],
]


def fft(values, axes):
    return scipy.fft.fftshift(scipy.fft.fftn(scipy.fft.ifftshift(values, axes), axes=axes, norm="ortho"), axes)


def grid(*sizes):
    """From -1 to 1 along each axis, as arrays that broadcast."""
    return np.meshgrid(*[((np.arange(n) - n // 2) * 2 / n).astype("f4") for n in sizes], indexing="ij", sparse=True)


def head(x, y, z):
    total = np.zeros(np.broadcast(x, y, z).shape, "f4")
    for value, (a, b, c), (u, v, w), slope in HEAD:
        total += (((x - u) / a) ** 2 + ((y - v) / b) ** 2 + ((z - w) / c) ** 2 < 1) * (value + slope * (x - u))
    return total


def loops(coils, x, y, z):
    """Coils on two rings around x and y, with a root sum of squares of 1."""
    def loop(i):
        angle = 2 * np.pi * i / coils
        dx, dy, dz = x - 1.3 * np.float32(np.cos(angle)), y - 1.3 * np.float32(np.sin(angle)), z - 0.7 * (-1) ** i
        return (dx + 1j * dy) / (dx**2 + dy**2 + dz**2) ** 1.25 * np.complex64(np.exp(-1j * angle))

    maps = np.stack([loop(i).astype("c8") for i in range(coils)])
    return maps / np.sqrt((np.abs(maps) ** 2).sum(0))


def noisy(values, rng, level=0.01):
    return (values + level * rng.standard_normal(values.shape + (2,), "f4").view("c8")[..., 0]).astype("c8")


def write_cfl(name, array):
    """The last axis is BART's first."""
    open(f"{name}.hdr", "w").write("# Dimensions\n" + " ".join(map(str, array.shape[::-1])) + "\n")
    np.ascontiguousarray(array, "c8").tofile(f"{name}.cfl")


def multi_slice(path, slices=30, size=320, coils=16, step=4, centre=24, distinct=None, order=None, noise_scan=False):
    """An ISMRMRD file with every `step`-th line and the central ones, and its readouts oversampled twice.

    Beyond `distinct` slices they repeat. `order` "lines" interleaves the slices, as a spin echo does. Returns the true images.
    """
    rng = np.random.default_rng(1)
    lines = [j for j in range(size) if (j - size // 2) % step == 0 or -centre // 2 <= j - size // 2 < centre // 2]
    y, x = grid(size, size)
    depths = np.linspace(-0.6, 0.6, distinct or slices, dtype="f4")
    truth = np.stack([head(x, y, z) for z in depths])

    def measure(index):
        wide = np.pad(loops(coils, x, y, depths[index]) * truth[index], [(0, 0), (0, 0), (size // 2, size // 2)])
        return noisy(fft(wide, (1, 2))[:, lines] * np.linspace(1, 1 + noise_scan, coils)[:, None, None], rng)

    header = encoding(((2 * size, size, 1), (480, 240, 3)), ((size, size, 1), (240, 240, 3)), (size // 2, 0), slices=slices)
    axes = dict(read_dir=(1, 0, 0), phase_dir=(0, 1, 0), slice_dir=(0, 0, 1), sample_time_us=5)
    spread = np.linspace(1, 3, coils)[:, None]
    before = [dict(data=spread * noisy(np.zeros((coils, 2 * size)), rng), flags=[19], **axes) for _ in range(8 * noise_scan)]
    ismrmrd(header, [*before, *[dict(data=np.zeros((coils, 2 * size)), line=j, **axes) for j in lines]], path, maxshape=(None,), chunks=(1,))
    measured = [measure(index) for index in range(len(depths))]
    places = [(s, i) for s in range(slices) for i in range(len(lines))]
    places.sort(key=lambda place: place[::-1] if order == "lines" else place)
    with h5py.File(path, "a") as f:
        table = f["dataset/data"]
        rows = table[len(before) :]
        table.resize((len(before) + len(places),))
        for first in range(0, len(places), 256):
            block = rows[[i for _, i in places[first : first + 256]]]
            for row, (s, i) in zip(block, places[first : first + 256]):
                row["head"]["idx"]["slice"], row["head"]["position"] = s, (0, 0, 4 * s)
                row["data"] = np.ascontiguousarray(measured[s % len(depths)][:, i]).view("f4").ravel()
            table[len(before) + first : len(before) + first + len(block)] = block
    return truth, lines, measured


def slices_for_bart(name, lines, measured, size=320):
    """Each slice as a BART array (x, y, 1, coil), with zeros for its gaps and without the oversampling."""
    for index, data in enumerate(measured):
        profile = fft(data.conj(), (2,)).conj()[..., size // 2 : size // 2 + size]
        full = np.zeros((len(data), 1, size, size), "c8")
        full[:, 0, lines] = fft(profile, (2,))
        write_cfl(f"{name}{index}", full)


def volume(name, matrix=(256, 256, 128), coils=8, share=1 / 6, centre=24):
    """A BART array (x, y, z, coil) with a share of its phase encodes at random and the central ones. Returns the true image."""
    rng = np.random.default_rng(2)
    nx, ny, nz = matrix
    z, y, x = grid(nz, ny, nx)
    truth = head(x, y, z)
    sampled = rng.random((nz, ny, 1)) < share
    sampled[(nz - centre) // 2 : (nz + centre) // 2, (ny - centre) // 2 : (ny + centre) // 2] = True
    # The rings of coils lie around the readout, so that they tell the phase encodes apart.
    data = loops(coils, y, z, x)
    for coil in data:
        coil[:] = sampled * noisy(fft(coil * truth, (0, 1, 2)), rng)
    write_cfl(name, data)
    return truth


def positions_for_bart(name, stem):
    """Each position along the readout of a BART array (x, y, z, coil), as an array (y, z, 1, coil) of its own."""
    sizes = [int(size) for size in open(f"{name}.hdr").read().split("\n")[1].split()]
    data = np.fromfile(f"{name}.cfl", "c8").reshape(sizes[::-1])
    for coil in data:
        coil[:] = fft(coil.conj(), (2,)).conj()
    for index in range(sizes[0]):
        write_cfl(f"{stem}{index}", data[:, None, :, :, index])
