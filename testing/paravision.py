"""Writes ParaVision experiments by running each method's loops, without any of the product's code."""
import itertools
import re

from scans import *


def blobs(*shape, dims=2):
    """Smooth objects with no symmetry. The last `dims` axes are in space, and every other index has its own object."""
    rng = np.random.default_rng(1)
    grid = np.meshgrid(*[(np.arange(n) - n // 2) / n for n in shape[-dims:]], indexing="ij")
    out = np.zeros(shape)
    for index in np.ndindex(shape[:-dims]):
        for _ in range(5):
            distances = [(axis - rng.uniform(-0.18, 0.18)) / rng.uniform(0.04, 0.08) for axis in grid]
            out[index] += rng.uniform(0.5, 1) * np.exp(-sum(d * d for d in distances) / 2)
    return 1e6 * out


def interlaced(count):
    return [*range(0, count, 2), *range(1, count, 2)]


def centred(count):
    return list(range(-(count // 2), count - count // 2))


def save(version, scans, acqp, method, reco=None):
    """Saves scans (scan, receiver, sample) as folder 5, in the container of that version."""
    scans = np.round(np.array(scans))
    words = 2 * scans.shape[2]
    method = dict(Method="<User:mine>", PVM_EncNReceivers=scans.shape[1]) | method
    if version == 360:
        job = f"({words}, 1, 0, {len(scans)}, 101, 50000, {len(scans)}, 1, <job0>)"
        acqp = acqp | dict(ACQ_sw_version="<PV-360.3.6>", ACQ_size=[1024, 1], ACQ_phase_factor=1, ACQ_jobs=[job])
    else:
        name = {5: "<PV 5.1>", 6: "<PV 6.0.1>", 7: "<PV-7.0.0>"}[version]
        acqp = acqp | dict(ACQ_sw_version=name, ACQ_size=[words], GO_block_size="Standard_KBlock_Format")
    jcamp("5/acqp", **acqp)
    jcamp("5/method", **method)
    if reco:
        jcamp("5/pdata/1/reco", **reco)
    bruker_scans("5/rawdata.job0" if version == 360 else "5/fid", scans, "<i4", 1 if version == 360 else 1024)


def save_2dseq(images, dims=2, **visu):
    """Saves frames of the last `dims` axes as the scanner's image."""
    size = images.shape[-dims:]
    described = dict(VisuCoreFrameCount=images.size // np.prod(size), VisuCoreDim=dims, VisuCoreSize=size[::-1], VisuCoreWordType="_32BIT_FLOAT")
    jcamp("5/pdata/1/visu_pars", **described | visu)
    np.ascontiguousarray(images, "<f4").tofile("5/pdata/1/2dseq")


def rss(images, axis):
    return np.sqrt((abs(images) ** 2).sum(axis))


def squeezed(images):
    """From (repetition, echo, slice, receiver, z, y, x) to kwire's axes."""
    return images.squeeze(tuple(axis for axis in (0, 1, 2, 4) if images.shape[axis] == 1))


def common(echoes, slices, repetitions, matrix):
    order = [s * echoes + e for s in interlaced(slices) for e in range(echoes)]
    acqp = dict(ACQ_dim=len(matrix), NI=len(order), NR=repetitions, NSLICES=slices, ACQ_n_echo_images=echoes, ACQ_obj_order=order, ACQ_fov=[2] * len(matrix))
    return acqp, dict(PVM_Matrix=matrix)


def step_tables(version, lines, partitions):
    if version == 360:
        pairs = list(itertools.product(partitions, lines))
        return dict(PVM_EncGenSteps1=[line for _, line in pairs], PVM_EncGenSteps2=[partition for partition, _ in pairs])
    return dict(PVM_EncSteps1=lines, PVM_EncSteps2=partitions)


def cartesian(version, train=1, echoes=1, slices=1, partitions=1, bipolar=False, size=12, lines=None, acqp={}, method={}, reco=None):
    """Two repetitions and two receivers. Returns the images (repetition, echo, slice, receiver, z, y, x)."""
    images = blobs(2, echoes, slices, 2, partitions, size, size + 4, dims=3)
    k = fft(images, (-3, -2, -1))
    lines = lines or [line for first in range(size // train) for line in centred(size)[first :: size // train]]
    scans = []
    for repetition, kz, first in itertools.product(range(2), centred(partitions), range(0, len(lines), train)):
        for s, echo, ky in itertools.product(interlaced(slices), range(echoes), lines[first : first + train]):
            line = k[repetition, echo, s, :, kz + partitions // 2, ky + size // 2]
            scans.append(line[:, ::-1] if bipolar and echo % 2 else line)
    shared, own = common(echoes, slices, 2, [size + 4, size, partitions][: 2 + (partitions > 1)])
    own |= step_tables(version, lines, centred(partitions))
    save(version, scans, shared | dict(ACQ_phase_factor=train) | acqp, own | method, reco)
    expect(squeezed(images) + 0j)
    return images


def radial(version, dims=2, slices=1, leading=0, size=16, method={}, reco=None):
    """Spokes from the centre outwards, from two receivers. Returns the images (slice, receiver, [z,] y, x)."""
    images = blobs(slices, 2, *[size] * dims, dims=dims)
    directions = np.random.default_rng(2).normal(size=(100 if dims == 2 else 600, dims))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    k = directions[:, None] * (np.arange(size // 2 + 2) / (size // 2 + 1))[:, None] ** 1.2 / 2
    voxels = np.stack(np.meshgrid(*[centred(size)] * dims, indexing="ij")[::-1]).reshape(dims, -1)
    waves = np.exp(-2j * np.pi * k.reshape(-1, dims) @ voxels) / size ** (dims / 2)
    samples = images.reshape(slices, 2, -1) @ waves.T
    expect((samples @ waves.conj()).reshape(images.shape[slices == 1 :]))
    samples = np.pad(samples.reshape(slices, 2, *k.shape[:2]), [(0, 0)] * 3 + [(leading, 0)], constant_values=1e7)
    acqp, own = common(1, slices, 1, [size] * dims)
    scans = [samples[s, :, spoke] for spoke in range(len(k)) for s in interlaced(slices)]
    save(version, scans, acqp, own | dict(NPro=len(k)) | method, reco)
    k.tofile("5/traj")
    return images


def echo_planar(version, shots=1, echoes=1, slices=3, repetitions=1, partitions=1, lines=None, doubled=False, measured=True, adjusted=True, breathing=0, drift=0, method={}):
    """
    A 48 x 36 image from two receivers, sampled on the ramps, with a phase between the two directions. `breathing` is
    the phase between segments, and `drift` the radians that a sample gains with each repetition.
    """
    width, height, ramp, navigator, gap = 48, 36, 6, 96, 21
    images = blobs(1, echoes, slices, 2, partitions, height, width, dims=3).repeat(repetitions, 0)
    images *= (1 - 0.1 * np.arange(repetitions)).reshape(-1, 1, 1, 1, 1, 1, 1)
    rows = fft(images, (-3, -2))
    lines = lines or centred(height)
    trains = [lines[shot::shots] for shot in range(shots)]
    fine = (np.arange(100 * width) + 0.5) / 100
    path = np.cumsum(np.minimum(1, np.minimum(fine, width - fine) / ramp))[49::100] / 100
    path -= path[0]
    last = int(path[-1])
    eddy = 0.8 * np.sin(path / 15) * measured
    x = np.array(centred(width)) / width
    # The phase of backward echoes, as the adjustment states it: its slope is per pixel of a 64-point transform.
    ghost = np.array([[(0.3 + 0.1 * turn, -0.03 + 0.002 * turn) for turn in range(slices)]] * 2)
    if version == 360 and adjusted and not doubled:
        ghost[1] *= 0.5
    delays = [shot * width // shots for shot in range(shots)]

    def echo_of(row, backward, turn):
        k = (last - path if backward else path) - last // 2
        lead = np.exp(-1j * (ghost[:, turn, :1] - 64 * ghost[:, turn, 1:] * x)) if backward else 1
        return (row * lead) @ np.exp(-2j * np.pi * np.outer(x, k)) / width**0.5 * np.exp(1j * (eddy[-1] - eddy if backward else eddy))

    scans = []
    for repetition, kz, shot in itertools.product(range(repetitions), range(partitions), range(shots)):
        for (turn, s), echo in itertools.product(enumerate(interlaced(slices)), range(echoes)):
            decay = np.array([[3e6], [2e6j]]) * np.exp((0.02j - 0.003) * (np.arange(navigator) + delays[shot]))
            parts = [decay, np.full((2, gap), 5e6)]
            for i, ky in enumerate(np.repeat(trains[shot], 1 + doubled)):
                parts.append(echo_of(rows[repetition, echo, s, :, kz, ky + height // 2], i % 2, turn))
            scan = np.hstack(parts) * (1 + 0.2 * breathing * shot) * np.exp(1j * breathing * shot)
            scans.append(scan * np.exp(1j * drift * repetition * (np.arange(scan.shape[1]) + delays[shot] + 50)))
    acqp, own = common(echoes, slices, repetitions, [width, height, partitions][: 2 + (partitions > 1)])
    own |= step_tables(version, sum(trains, []), centred(partitions))
    own |= dict(PVM_EncMatrix=[width, len(lines)], PVM_EpiNShots=shots, PVM_EpiNEchoes=len(trains[0]) * (1 + doubled), PVM_EpiNSamplesPerScan=scans[0].shape[1])
    own |= dict(PVM_EpiCombine="Yes" if doubled else "No", PVM_EpiPrefixNavYes="Yes", PVM_EpiPrefixNavSize=navigator, PVM_EpiDriftCorr="Yes" if drift else "No")
    own |= dict(PVM_EffSWh=250000, PVM_EpiRampTime=ramp / 250, PVM_EpiEchoTimeShifting="Yes", PVM_EpiEchoShiftA=[delay / 250 for delay in delays])
    if measured:
        own |= dict(PVM_EpiTrajAdjkx=[*path, 0, 0] if version == 5 else path, PVM_EpiTrajAdjb0=eddy)
    if adjusted:
        own |= dict(PVM_EpiPhaseCorrection=ghost.ravel())
    save(version, scans, acqp, own | method)
    expect(squeezed(images))
    return images


def stepped(version, size=12, slices=2, echoes=2, partitions=1, off=(), reco={}, transposition=1, picture=None):
    """
    An oversampled, zero-filled and off-centre scan from two receivers, with the scanner's image of it. Expects what
    ParaVision's steps give without those in `off`, worked out with plain, uncentred transforms.
    """
    dims = 2 + (partitions > 1)
    acquired = [2 * size, size, partitions]
    transform = [3 * size, size + 6, partitions]
    shown = [3 * size // 2, size + 6, partitions]
    offset = [3 * size // 4 - 3, 0, 0]
    old = version == 5
    rotation = [0 if old else 0.5, 0.6, 0.5 * (dims == 3)]
    gains, degrees = np.array([0.8, 1.3]), np.array([0, 40])
    images = blobs(echoes, slices, 2, partitions, size, size, dims=3) * np.exp(0.3j * np.arange(size) / size)
    if picture is not None:
        images[:] = 1e6 * np.roll(picture.T, (-size // 10, -2), (0, 1))
    k = np.round(fft(padded(images, size, 2 * size), (-3, -2, -1)))
    loops = itertools.product(range(partitions), range(size), interlaced(slices), range(echoes))
    acqp, method = common(echoes, slices, 1, shown[:dims])
    acqp["ACQ_fov"] = [4, 2, 1][:dims]
    method |= step_tables(version, centred(size), centred(partitions)) | dict(PVM_EncChanScaling=gains)
    each = lambda values: np.repeat(values[:dims], echoes * slices)
    asked = dict(RECO_mode="FT_MODE" if old else "USER_MODE", RECO_ft_size=transform[:dims], RECO_size=shown[:dims], RECO_offset=each(offset))
    asked |= dict(RECO_rotate=each(rotation), RECO_transposition=[transposition] * (echoes * slices), RECO_ft_mode=["COMPLEX_FT"] * dims)
    asked |= dict(RECO_qopts=[{5: "CONJ_AND_QNEG", 6: "COMPLEX_CONJUGATE", 360: "NO_QOPTS"}[version]] + ["NO_QOPTS"] * (dims - 1))
    asked |= dict(RECO_pc_mode=["FIRST_ORDER_PC"] * dims, RECO_pc_lin=["(0, 180)"] * dims, RecoScaleChan=gains, RecoPhaseChan=degrees)
    save(version, [k[echo, s, :, kz, ky] for kz, ky, s, echo in loops], acqp, method, asked | reco)

    def steps(off):
        x = k
        along = lambda values, axis: values.reshape([-1] + [1] * axis)
        sign = 1 if version == 360 else -1
        if "quadrature" not in off and version != 360:
            x = x.conj() * (-1) ** (old * np.arange(acquired[0]))
        for axis in range(dims):
            n = acquired[axis]
            if "phaseRotation" not in off:
                x = x * along(np.exp(-sign * 2j * np.pi * rotation[axis] * np.array(centred(n))), axis)
            if "zeroFilling" not in off:
                pads = [(0, 0)] * x.ndim
                pads[-1 - axis] = ((transform[axis] - n) // 2,) * 2
                x, n = np.pad(x, pads), transform[axis]
            if "transform" in off:
                continue
            x = n * np.fft.ifft(x, axis=-1 - axis) if sign > 0 else np.fft.fft(x, axis=-1 - axis)
            x = x / (1 if old else transform[axis])
            if "phaseCorrection" not in off:
                x = x * along((-1) ** np.arange(n), axis)
            if "cutOff" not in off:
                first, count = (round(value * n / transform[axis]) for value in (offset[axis], shown[axis]))
                x = x.take(range(first, first + count), -1 - axis)
        if "channelScaling" not in off:
            x = x * along(gains * np.exp(1j * np.radians(degrees)), 3)
        if "transposition" not in off and transposition:
            x = x.swapaxes(-transposition, -1 - transposition % dims)
        return x if "sumOfSquares" in off else rss(x, 2)

    expect(steps(off).squeeze())
    frames = steps(()).swapaxes(0, 1)
    extent = [20, 20, 10][:dims]
    if transposition:
        extent[transposition - 1], extent[transposition % dims] = extent[transposition % dims], extent[transposition - 1]
    visu = dict(VisuVersion=3, VisuUid=["<1.2.3>"], VisuCoreExtent=extent, VisuCoreFrameThickness=[1], VisuExperimentNumber=5)
    visu |= dict(VisuCoreOrientation=[0, 1, 0, 0, 0, -1, -1, 0, 0] * slices, VisuCorePosition=[mm for s in range(slices) for mm in (3 - 1.5 * s, -9, 11)])
    visu |= dict(VisuFGOrderDesc=[f"({echoes}, <FG_ECHO>, <>, 0, 1)", f"({slices}, <FG_SLICE>, <>, 1, 2)"], VisuAcqEchoTime=[7 * (e + 1) for e in range(echoes)])
    visu |= dict(VisuGroupDepVals=["(<VisuAcqEchoTime>, 0)", "(<VisuCoreOrientation>, 0)", "(<VisuCorePosition>, 0)"], VisuSubjectId=["<rat 7>"])
    save_2dseq(frames, dims, **visu)


def add_job(scans, title=None, channel=1, store="STORE_processed", dtype="<i4"):
    """Adds scans (scan, receiver, sample) to experiment 5 as its next job. Only ParaVision 360 has titles."""
    text = open("5/acqp").read()
    jobs = re.findall(r"\(\d+, .*?\)", re.search(r"ACQ_jobs=.*\n(.*)", text)[1]) if "ACQ_jobs" in text else ["(0, 1, 0, 1, 64, 100, 0, 0)"]
    ending = f"{len(scans)}, {channel}, <{title}>" if title else f"0, {len(scans)}"
    jobs.append(f"({2 * scans.shape[2]}, 1, 0, {3 * len(scans)}, 101, 20000, {ending})")
    added = dict(ACQ_jobs=jobs)
    if title:
        earlier = ["(STORE_processed, STORE_32bit_signed, DISPLAY_none)"] * (len(jobs) - 1)
        added["ACQ_ScanPipeJobSettings"] = earlier + [f"({store}, {'STORE_64bit_float' if dtype == '<f8' else 'STORE_32bit_signed'}, DISPLAY_none)"]
        added |= dict(ACQ_ReceiverSelect="Yes Yes No".split(), ACQ_ReceiverSelectPerChan="Yes Yes No No No Yes".split())
    for name, items in added.items():
        text = re.sub(rf"##\${name}=.*\n.*\n", "", text).replace("##END", f"##${name}=( {len(items)} )\n{' '.join(items)}\n##END")
    open("5/acqp", "w").write(text)
    if store != "STORE_discard":
        bruker_scans(f"5/rawdata.{title or f'job{len(jobs) - 1}'}", scans, dtype)
