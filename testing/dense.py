"""Small reconstruction problems as dense float64 matrices, and their minimisers. It shares no code with kwire.

An image is (series, others, y, x): `series` is the echoes or their coefficients, and `others` are slices or sets of maps.
"""
import functools
import numpy as np
import scipy.sparse


def complex_of(pairs, *shape):
    return np.array(pairs, float).view(complex).reshape(shape)


def encoding(name, given):
    """The matrix from (series, others, y, x) to (coil, echo, sample), and the image's shape."""
    ny, nx, echoes, coils = given["ny"], given["nx"], given["echoes"], given["coils"]
    k = np.array(given["points"]).reshape(echoes, -1, 3)
    y, x = (grid.ravel() for grid in np.mgrid[:ny, :nx])
    turns = k[..., :1] * (x - nx // 2) / nx + k[..., 1:2] * (y - ny // 2) / ny
    F = np.exp(-2j * np.pi * turns) / np.sqrt(nx * ny)  # (echo, sample, voxel)
    maps = complex_of(given["maps"], 2, coils, ny * nx)
    position = np.arange(k.shape[1])
    if name == "off-resonance":
        seconds = position % given["readout"] * given["dwellTime"] * 1e-6
        F = F * np.exp(-2j * np.pi * seconds[:, None] * np.array(given["field"]))
    if name == "one coil":
        seen = [F[None]]
    elif name == "multiband":
        spoke = position // given["readout"]
        seen = [maps[b][:, None, None] * F * np.exp(-2j * np.pi * b * spoke / 2)[:, None] for b in (0, 1)]
    else:
        seen = [maps[s][:, None, None] * F for s in ((0, 1) if name == "soft SENSE" else (0,))]
    A = np.einsum("ocesv,ef->cesfov", np.array(seen), np.eye(echoes))
    d = complex_of(given["diagonal"], ny * nx)
    if name == "subspace":
        A = np.einsum("cesfov,kf->ceskov", A, np.array(given["basis"]).reshape(-1, echoes))
    if name == "composed":
        A = 2 * A * d
    if name == "summed":
        A = A + A * d
    return A.reshape(np.prod(A.shape[:3]), -1), (*A.shape[3:5], ny, nx)


def along(shape, axis, matrix):
    return functools.reduce(np.kron, [matrix if a == axis else np.eye(n) for a, n in enumerate(shape)])


def has(shape, axis, by):
    n = shape[axis]
    return along(shape, axis, np.eye(n, k=by) @ np.eye(n, k=-by))


def difference(shape, axis):
    return along(shape, axis, np.eye(shape[axis], k=1)) - has(shape, axis, 1)


def haar_details(shape):
    """One level in space, for even sizes, without the averages."""
    halves = [[np.kron(np.eye(n // 2), [[1, sign]]) / 2**0.5 for sign in (1, -1)] for n in shape[2:]]
    outer = np.eye(shape[0] * shape[1])
    return np.vstack([np.kron(outer, np.kron(halves[0][i], halves[1][j])) for i, j in ((0, 1), (1, 0), (1, 1))])


def dct(n):
    rows = np.cos(np.pi * np.outer(np.arange(n), np.arange(n) + 0.5) / n)
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


class Norms:
    """λ Σ ‖·‖₂ over the voxels, where the `components` blocks of rows share a norm."""

    def __init__(self, weight, components=1):
        self.weight, self.components = weight, components

    def sizes(self, z):
        return np.linalg.norm(z.reshape(self.components, -1), axis=0)

    def value(self, z):
        return self.weight * self.sizes(z).sum()

    def prox(self, z, step):
        return z * np.tile(np.maximum(0, 1 - step * self.weight / np.maximum(self.sizes(z), 1e-300)), self.components)


class Square:
    def __init__(self, weight):
        self.value = lambda z: weight * np.vdot(z, z).real / 2
        self.prox = lambda z, step: z / (1 + step * weight)


class NonNegative:
    value = staticmethod(lambda z: 0)
    prox = staticmethod(lambda z, step: np.maximum(z.real, 0) + 0j)


class Nuclear:
    """For blocks as large as the image."""

    def __init__(self, weight, shape):
        self.shape = (*shape[:2], shape[2] * shape[3])
        self.weight = weight * (self.shape[0] ** 0.5 + self.shape[2] ** 0.5)

    def svd(self, z):
        return np.linalg.svd(z.reshape(self.shape).swapaxes(0, 1), full_matrices=False)

    def value(self, z):
        return self.weight * self.svd(z)[1].sum()

    def prox(self, z, step):
        u, s, v = self.svd(z)
        return ((u * np.maximum(0, s - step * self.weight)[:, None]) @ v).swapaxes(0, 1).ravel()


def terms(name, weight, shape, prior):
    """A list of (g, K, centre). K acts on the image and then on TGV's field v, as far as it has columns."""
    n = int(np.prod(shape))
    eye, gradient = np.eye(n), np.vstack([difference(shape, 3), difference(shape, 2)])
    prior = np.tile(prior, n // prior.size)
    if name == "tgv":
        u, vx, vy = (np.eye(n, 3 * n, i * n) for i in range(3))
        pairs = ((3, vx), (2, vy))
        first = [difference(shape, a) @ u - has(shape, a, 1) @ v for a, v in pairs]
        back = lambda a: has(shape, a, -1) - along(shape, a, np.eye(shape[a], k=-1))
        second = [has(shape, a, 1) @ back(a) @ v for a, v in pairs]
        second.append(has(shape, 2, 1) @ has(shape, 3, 1) @ (difference(shape, 2) @ vx + difference(shape, 3) @ vy) / 2**0.5)
        return [(Norms(weight, 2), np.vstack(first), 0), (Norms(2 * weight, 3), np.vstack(second), 0)]
    return [
        {
            "l2 with a prior": lambda: (Square(weight), eye, prior),
            "l2 of differences": lambda: (Square(weight), gradient, 0),
            "l1": lambda: (Norms(weight), eye, 0),
            "l1 of a dct": lambda: (Norms(weight), along(shape, 2, dct(shape[2])) @ along(shape, 3, dct(shape[3])), 0),
            "l1 of differences from a prior": lambda: (Norms(weight), gradient, gradient @ prior),
            "wavelet": lambda: (Norms(weight), haar_details(shape), 0),
            "tv": lambda: (Norms(weight, 2), gradient, 0),
            "tv along the series": lambda: (Norms(weight), difference(shape, 0), 0),
            "low rank": lambda: (Nuclear(weight, shape), eye, 0),
            "constraint": lambda: (NonNegative, eye, 0),
        }[name]()
    ]


def minimise(A, y, penalties, rho=1.0):
    """½‖Ax - y‖² + Σ g(K x - centre), by ADMM with exact solves. Returns x and the least value."""
    n = A.shape[1]
    if not penalties:
        x = np.linalg.lstsq(A, y, rcond=None)[0]
        return x, np.linalg.norm(A @ x - y) ** 2 / 2
    columns = max(K.shape[1] for _, K, _ in penalties)
    widened = lambda M: np.pad(M, ((0, 0), (0, columns - M.shape[1])))
    A, K = widened(A), np.vstack([widened(K) for _, K, _ in penalties])
    centre = np.concatenate([np.broadcast_to(c, len(own)) for _, own, c in penalties])
    ends = np.cumsum([len(own) for _, own, _ in penalties])[:-1]
    inverse = np.linalg.inv(A.conj().T @ A + rho * K.T @ K + 1e-12 * np.eye(columns))
    start, K = inverse @ (A.conj().T @ y), scipy.sparse.csr_matrix(K)
    Kt, z, u = K.T.tocsr(), np.zeros(K.shape[0], complex), np.zeros(K.shape[0], complex)
    for _ in range(20000):
        x = start + inverse @ (rho * (Kt @ (z - u + centre)))
        Kx, before = K @ x - centre, z
        z = np.concatenate([g.prox(part, 1 / rho) for (g, _, _), part in zip(penalties, np.split(Kx + u, ends))])
        u = u + Kx - z
        if np.linalg.norm(Kx - z) + np.linalg.norm(z - before) < 1e-5 * np.linalg.norm(x[:n]):
            values = [g.value(part) for (g, _, _), part in zip(penalties, np.split(Kx, ends))]
            return x[:n], np.linalg.norm(A @ x - y) ** 2 / 2 + sum(values)
    raise RuntimeError("The reference has not converged.")


def minimisers(name, given, sums):
    A, shape = encoding(name, given)
    y = complex_of(given["data"], -1)[: len(A)]
    if name == "weighted":
        root = np.tile(np.sqrt(given["weights"]), given["coils"])
        A, y = root[:, None] * A, root * y
    prior = complex_of(given["prior"], -1)
    found = [minimise(A, y, [term for part, weight in parts for term in terms(part, weight, shape, prior)]) for parts in sums]
    return [{"image": x.copy().view(float).tolist(), "objective": value} for x, value in found]
