"""Writes one set of records both as twix and as siemens_to_ismrmrd would convert it."""
from scans import *

# The converter's ISMRMRD flags for each twix bit.
FLAGS = {1: [23, 28], 10: [29], 21: [24], 22: [20], 23: [21], 24: [22], 25: [19], 51: [27]}
ORDER = "line average slice partition contrast phase repetition set segment".split()
SIEMENS = "<acquisitionSystemInformation><systemVendor>SIEMENS</systemVendor></acquisitionSystemInformation>"
# The unit quaternion makes (phase, read, slice) the patient's (x, y, z).
AXIAL = dict(phase_dir=(1, 0, 0), read_dir=(0, 1, 0), slice_dir=(0, 0, 1))


def record(data, bits=(), centre=(0, 0), free=(0, 0, 0, 0, 0), position=(0, 0, 0), cut=(0, 0), sample=None, **counters):
    sample = data.shape[1] // 2 if sample is None else sample
    return dict(data=data, bits=list(bits), centre=centre, free=free, position=position, cut=cut, sample=sample, counters=counters)


def write_twix(records, matrix, fov, more={}):
    protocol = {"sKSpace.lBaseResolution": matrix[0], "sKSpace.lPhaseEncodingLines": matrix[1], "sKSpace.lPartitions": matrix[2]}
    protocol |= {f"sSliceArray.asSlice[0].{name}": mm for name, mm in zip(["dReadoutFOV", "dPhaseFOV", "dThickness"], fov)}
    rows = []
    for r in records:
        counters = [*[r["counters"].get(name, 0) for name in ORDER], *r["free"]]
        rest = dict(cut=r["cut"], sample=r["sample"], partition=r["centre"][1], position=r["position"], off=r["position"][1], quaternion=(1, 0, 0, 0))
        rows.append((r["data"], r["bits"], counters, r["centre"][0], rest))
    with open("scan.dat", "wb") as f:
        f.write(twix_raid([twix_measurement(protocol | more, rows)]))


def write_converted(records, encodings, reference_space=0):
    rows = []
    for r in records:
        fields = dict(flags=[flag for bit in r["bits"] for flag in FLAGS.get(bit, [])], user=[*r["free"], *r["centre"], 0])
        fields |= dict(discard_pre=r["cut"][0], discard_post=r["cut"][1], center_sample=r["sample"], position=r["position"])
        rows.append(dict(data=r["data"], encoding_space_ref=reference_space * (22 in r["bits"]), **fields, **AXIAL, **r["counters"]))
    ismrmrd(SIEMENS + encodings, rows)


def spaces(matrix, fov):
    """Encoded with twofold readout oversampling, and reconstructed."""
    return ((2 * matrix[0], *matrix[1:]), (2 * fov[0], *fov[1:])), (matrix, fov)


def write_both(records, matrix, fov, protocol={}, description=""):
    write_twix(records, matrix, fov, protocol)
    write_converted(records, encoding(*spaces(matrix, fov), (matrix[1] // 2, matrix[2] // 2), more=description))


def echo_planar(image, gradient, off_centre=0):
    """
    The exact sum for an (n, n) image of 1 mm pixels, read with `gradient`, a function of the time from 0 to 1 whose
    flat top is 1. The receiver shifts the image by a constant frequency. Backward lines have a phase of their own.
    """
    n = len(image)
    fine = (np.arange(200 * n) + 0.5) / (200 * n)
    area = np.cumsum(gradient(fine))[49::100] / 100
    step = (area[-1] - area[0]) / (2 * n - 1)
    k = ((area - area[0]) / step - n) / 2
    steady = k[n] + (np.arange(2 * n) - n) / step / 2
    x = np.arange(n) - n // 2
    rows = fft(image, (0,))

    def line(j, backward):
        # Siemens's read direction is against x, and a backward line meets the same k in the opposite order.
        samples = (rows[j] * np.exp(1j * backward * (0.5 + 1.5 * x / n))) @ np.exp(-2j * np.pi * np.outer(x, k) / n)
        samples = samples * np.exp(2j * np.pi * (k - steady) * off_centre / n) / np.sqrt(2 * n)
        return samples[None, ::-1] if backward else samples[None]

    common = dict(centre=(n // 2, 0), position=(0, off_centre, 0))
    navigators = [record(line(n // 2, back), [1, 21] + [24] * back, line=n // 2, **common) for back in (1, 0, 1)]
    return navigators + [record(line(j, j % 2), [24] * (j % 2), line=j, **common) for j in range(n)]
