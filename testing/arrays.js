// Images that Python makes, for tests against SciPy and scikit-image.
import { python } from "./files.js";

/**
 * Runs Python with `ndi` for scipy.ndimage and a seeded `rng`. The arrays in its dictionary `out` come back as images,
 * whose axes are the last of `axes`. `blobs(shape)` is a smooth random object that fades out before the border.
 */
export function pythonImages(code, axes = ["frame", "z", "y", "x"]) {
  const found = python(`
import base64, scipy.ndimage as ndi
rng = np.random.default_rng(3)
def blobs(shape, width=2):
    radius = np.sqrt(sum(((i - n // 2) / (n * share)) ** 2 for i, n, share in zip(np.indices(shape), shape, (0.36, 0.3, 0.33))))
    texture = ndi.gaussian_filter(rng.normal(size=shape), width)
    return ndi.gaussian_filter((radius < 1) * (1 + 0.3 * texture / texture.std()), 0.8)
out = {}
${code}
def packed(a):
    a = np.ascontiguousarray(a, np.complex64 if np.iscomplexobj(a) else np.float32)
    return dict(shape=a.shape, complex=bool(np.iscomplexobj(a)), data=base64.b64encode(a.tobytes()).decode())
print(json.dumps({name: packed(a) if isinstance(a, np.ndarray) else a for name, a in out.items()}))`);
  const unpacked = ({ shape, complex, data }) => ({
    kind: "image",
    axes: axes.slice(-shape.length),
    shape,
    complex,
    data: new Float32Array(new Uint8Array(Buffer.from(data, "base64")).buffer),
  });
  return Object.fromEntries(
    Object.entries(found).map(([name, value]) => [name, value?.data ? unpacked(value) : value]),
  );
}

export const largestDifference = (a, b) =>
  a.data.reduce(
    (most, value, i) => Math.max(most, Math.abs(value - b.data[i])),
    a.data.length === b.data.length ? 0 : NaN,
  );
