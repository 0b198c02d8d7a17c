"""Writes small scans in the scanners' formats, from their descriptions and without any of the product's code."""
import os
import struct

import h5py
import numpy as np


def noise(*shape, seed=0):
    rng = np.random.default_rng(seed)
    return (rng.normal(size=shape) + 1j * rng.normal(size=shape)).astype("c8")


def fft(image, axes=(-2, -1)):
    return np.fft.fftshift(np.fft.fftn(np.fft.ifftshift(image, axes), axes=axes, norm="ortho"), axes)


def ifft(kspace, axes=(-2, -1)):
    return fft(kspace.conj(), axes).conj()


def padded(image, *sizes):
    out = np.zeros(image.shape[: -len(sizes)] + sizes, image.dtype)
    out[(..., *[slice(n // 2 - m // 2, n // 2 - m // 2 + m) for n, m in zip(sizes, image.shape[-len(sizes) :])])] = image
    return out


def adjoint(data, k, n):
    """The exact sum for data (..., sample) at k (sample, 2), in cycles per field of view."""
    r = np.arange(n) - n // 2
    return np.einsum("...s,sy,sx->...yx", data, *[np.exp(2j * np.pi * np.outer(k[:, d], r) / n) for d in (1, 0)]) / n


def spokes(count, samples):
    """(spoke, sample, 2) within ±0.5."""
    angles, radii = np.arange(count) * np.pi / count, (np.arange(samples) - samples // 2) / samples
    return np.stack([np.outer(np.cos(angles), radii), np.outer(np.sin(angles), radii)], -1)


def expect(values):
    np.save("expected.npy", np.ascontiguousarray(values, "c8" if np.iscomplexobj(values) else "f4"))


COUNTERS = "kspace_encode_step_1 kspace_encode_step_2 average slice contrast phase repetition set segment".split()
WORDS = "number_of_samples active_channels discard_pre discard_post center_sample encoding_space_ref trajectory_dimensions"
VECTORS = ["position", "read_dir", "phase_dir", "slice_dir"]
HEAD = [("version", "u2"), ("flags", "u8"), ("acquisition_time_stamp", "u4"), *[(name, "u2") for name in WORDS.split()]]
HEAD += [("sample_time_us", "f4"), *[(name, "f4", 3) for name in VECTORS], ("idx", [*[(name, "u2") for name in COUNTERS], ("user", "u2", 8)])]


def encoding(encoded, recon, centre=(0, 0), trajectory="cartesian", slices=1, more=""):
    """Each space is (matrix, field of view)."""
    tags = lambda name, values: f"<{name}>" + "".join(f"<{a}>{v}</{a}>" for a, v in zip("xyz", values)) + f"</{name}>"
    space = lambda name, s: f"<{name}>{tags('matrixSize', s[0])}{tags('fieldOfView_mm', s[1])}</{name}>"
    limits = "".join(f"<kspace_encoding_step_{i + 1}><center>{c}</center></kspace_encoding_step_{i + 1}>" for i, c in enumerate(centre))
    limits += f"<slice><maximum>{slices - 1}</maximum></slice>"
    rest = f"<encodingLimits>{limits}</encodingLimits><trajectory>{trajectory}</trajectory>"
    return f"<encoding>{space('encodedSpace', encoded)}{space('reconSpace', recon)}{rest}{more}</encoding>"


def ismrmrd(encodings, records, path="scan.h5", group="dataset", align=False, orders="<<", **options):
    """A record is a dict of data (coil, sample), and perhaps flags, traj, line, partition and other header fields.

    `orders` are the byte orders of the headers and of the samples.
    """
    floats = h5py.vlen_dtype(orders[1] + "f4")
    head = np.dtype(HEAD, align=align).newbyteorder(orders[0])
    offsets = np.array([0, head.itemsize, head.itemsize + 16]) + [0, 24 * align, 32 * align]
    dtype = np.dtype(dict(names=["head", "traj", "data"], formats=[head, floats, floats], offsets=offsets, itemsize=offsets[2] + 16))
    table = np.zeros(len(records), dtype)
    for row, record in zip(table, map(dict, records)):
        data, traj, head = np.ascontiguousarray(record.pop("data"), "c8"), record.pop("traj", np.zeros((0, 0))), row["head"]
        row["data"], row["traj"] = data.view("f4").astype(orders[1] + "f4").ravel(), traj.astype(orders[1] + "f4").ravel()
        head["active_channels"], head["number_of_samples"] = data.shape
        head["trajectory_dimensions"], head["center_sample"] = traj.shape[1], data.shape[1] // 2
        head["flags"] = sum(1 << (flag - 1) for flag in record.pop("flags", []))
        for name, value in record.items():
            name = {"line": COUNTERS[0], "partition": COUNTERS[1]}.get(name, name)
            (head["idx"] if name in COUNTERS + ["user"] else head)[name] = value
    with h5py.File(path, "a") as f:
        f.create_dataset(f"{group}/data", data=table, **options)
        f.create_dataset(f"{group}/xml", data=[f"<ismrmrdHeader>{encodings}</ismrmrdHeader>"], dtype=h5py.string_dtype())


def twix_measurement(protocol, records, vd=True):
    """A record is (data, bits, (line, average, slice, partition, echo, ...), centre line), and perhaps a dict of more."""
    text = "".join(f"\n{name}\t = {value}" if name[0] != "<" else f"\n{name} {{ {value} }}" for name, value in protocol.items()).encode() + b"\n"
    out = struct.pack("<II", 19 + len(text), 1) + b"Config\0" + struct.pack("<I", len(text)) + text
    for data, bits, counters, centre, *more in [*records, (np.zeros((1, 16)), [0], (), 0)]:
        data = data.astype("c8")
        middle = struct.pack("<QHH14H", sum(1 << bit for bit in bits), data.shape[1], len(data), *counters, *[0] * (14 - len(counters)))
        more = more[0] if more else {}
        middle += struct.pack("<4HfI2H", *more.get("cut", (0, 0)), more.get("sample", data.shape[1] // 2), 0, more.get("off", 0), 0, centre, more.get("partition", 0))
        middle += bytes(0 if vd else 16) + struct.pack("<7f", *more.get("position", (0, 0, 0)), *more.get("quaternion", (0, 0, 0, 0)))
        if 5 in bits:
            out += (struct.pack("<I", 256).ljust(40 if vd else 20, b"\0") + middle).ljust(256, b"\0")
        elif vd:
            out += (bytes(40) + middle).ljust(192, b"\0") + b"".join(bytes(32) + coil.tobytes() for coil in data)
        else:
            out += b"".join((bytes(20) + middle).ljust(128, b"\0") + coil.tobytes() for coil in data)
    return out


def twix_raid(measurements, lengths=True):
    table, body = struct.pack("<II", 0, len(measurements)), b""
    for measurement in measurements:
        table += struct.pack("<IIQQ", 1, 1, 10240 + len(body), len(measurement) * lengths).ljust(152, b"\0")
        body += measurement + bytes(-len(measurement) % 512)
    return table.ljust(10240, b"\0") + body


def jcamp(path, **parameters):
    def value(v):
        return f"( {len(v)} )\n" + " ".join(map(str, v)) if isinstance(v, (list, tuple, np.ndarray)) else str(v)

    os.makedirs(os.path.dirname(path), exist_ok=True)
    with open(path, "w") as f:
        f.write("##TITLE=Parameter List\n" + "".join(f"##${name}={value(v)}\n$$ @vis= x\n" for name, v in parameters.items()) + "##END=\n")


def bruker_scans(path, scans, dtype, block=1):
    """Scans are (scan, receiver, sample), each padded to a whole number of blocks."""
    words = np.stack([scans.real, scans.imag], -1).reshape(len(scans), -1).astype(dtype)
    with open(path, "wb") as f:
        f.write(b"".join(row.tobytes() + bytes(-row.nbytes % block) for row in words))
