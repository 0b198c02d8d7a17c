// A real brain with 2 × 2 undersampling and 9² central samples.
import { bart, python, readNpy, scan } from "./files.js";
import { abs, asComplex, errorUpToScale } from "./numerics.js";

/**
 * The public scan is itself undersampled, so BART completes it first, and noise of the scan's own level is added.
 * Gives the file, and an image's error from the root sum of squares of the complete k-space.
 */
export function sparseBrain(at) {
  const save = "from large_scans import write_cfl, fft\nk = np.load(sys.argv[1])\n";
  python(`${save}write_cfl(sys.argv[2], k[:, None])`, scan("cartesian-brain/kspace.npy"), at("given"));
  bart("ecalib -m 1 -c 0", at("given"), at("coils"));
  bart("pics -S -l1 -r 0.003 -i 40", at("given"), at("coils"), at("brain"));
  bart("fmac", at("brain"), at("coils"), at("seen"));
  python(
    `${save}rim = k[:, :25][k[:, :25] != 0]
noise = np.random.default_rng(1).standard_normal(k.shape + (2,)).view(complex)[..., 0] * rim.std() / 2
full = fft(np.fromfile(sys.argv[2] + "seen.cfl", "c8").reshape(k.shape), (1, 2)) + noise
np.save(sys.argv[2] + "truth.npy", np.linalg.norm(fft(full.conj(), (1, 2)), axis=0).astype("f4"))
mask = np.zeros(k.shape[1:])
mask[1::2, ::2] = mask[111:120, 86:95] = 1
write_cfl(sys.argv[2] + "sparse", (full * mask)[:, None])`,
    scan("cartesian-brain/kspace.npy"),
    `${at()}/`,
  );
  const truth = readNpy(at("truth.npy")).data;
  return {
    raw: at("sparse"),
    truth,
    errorOf: (image) => errorUpToScale(asComplex(abs(image)), asComplex(truth)),
  };
}
