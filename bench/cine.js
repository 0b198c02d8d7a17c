import { bartCine } from "../testing/bart-cine.js";
import { floatsIn } from "../testing/files.js";
import { fresh, medianRun, pairs, short, timed, timedKwire } from "./measure.js";

const SIZE = 96;
const SPOKES = 13;
/** BART's best error over these, with its default number of iterations, is the one to reach. */
const LAMBDAS = [0.001, 0.002, 0.003, 0.005, 0.01];
/** Each program is given the first of these numbers of iterations that comes within `MARGIN` of that error. */
const ITERATIONS = [6, 8, 10, 12, 15, 20, 30, 40, 50, 70, 100];
const MARGIN = 1.01;

/** Both have temporal TV and no other penalty. */
export function cine(at) {
  const { inputs, files, errorOf } = bartCine(at, SIZE, SPOKES);
  const scored = (run, more) => ({ ...run, ...more, error: errorOf(floatsIn(at("series.cfl"))) });
  const runBart = (command) =>
    scored(timed("bart", ...command.split(" "), ...files, fresh(at("series"))), { command });
  function runKwire(iterations) {
    const settings = { "result.wavelet": 0, "result.temporal": 6, "result.iterations": iterations };
    const args = [...pairs("--input", inputs), ...pairs("--set", settings)];
    return scored(timedKwire("known-maps-sparse", ...args, "--save", `result=${fresh(at("series.cfl"))}`));
  }
  const [best] = LAMBDAS.map((lambda) => runBart(`pics -R T:1024:0:${lambda}`)).sort(
    (a, b) => a.error - b.error,
  );
  const fewestFor = (run) => ITERATIONS.find((count) => run(count).error <= MARGIN * best.error);
  const shortened = (count) => best.command.replace("pics", `pics -i ${count}`);
  const enough = fewestFor((count) => runBart(shortened(count)));
  const theirs = medianRun(3, () => runBart(enough ? shortened(enough) : best.command));
  const iterations = fewestFor(runKwire);
  if (!iterations) throw new Error(`kwire does not reach BART's error of ${short(best.error)} on the cine.`);
  const ours = medianRun(7, () => runKwire(iterations));
  return [
    {
      Case: `${SIZE}², 8 coils, 20 frames of ${SPOKES} spokes`,
      BART: `\`${theirs.command}\``,
      "kwire's iterations": iterations,
      "BART, s": short(theirs.seconds),
      "kwire, s": short(ours.seconds),
      Faster: `${short(theirs.seconds / ours.seconds)}×`,
      "BART's error": short(theirs.error),
      "kwire's error": short(ours.error),
    },
  ];
}
