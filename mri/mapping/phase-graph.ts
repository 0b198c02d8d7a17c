// Extended phase graphs of a CPMG echo train and of a fingerprinting train, with hard pulses and ideal crushers.
import { ONE, type Tape, type Term, ZERO } from "./tape.ts";

export interface Spins {
  t1: Term;
  t2: Term;
  /** Scales the excitation of 90° and every refocusing pulse. */
  b1: Term;
}

/**
 * The echoes of unit magnetisation. Only states of odd order at a pulse ever form an echo, and under the CPMG
 * condition they are real: index j holds order 2j + 1 of the dephasing, rephasing and stored states.
 */
export function echoTrain(tape: Tape, { t1, t2, b1 }: Spins, spacingMs: number, degrees: number[]): Term[] {
  const { add, subtract, multiply, divide, constant } = tape;
  const decay = (ms: number, time: Term) => tape.apply("exp", divide(constant(-ms), time));
  const turn = (f: "sin" | "cos", angle: number) =>
    tape.apply(f, multiply(constant((angle * Math.PI) / 180), b1));
  const half = (term: Term) => multiply(constant(0.5), term);
  const e1 = decay(spacingMs, t1);
  const e2 = decay(spacingMs, t2);
  const toEcho = decay(spacingMs / 2, t2);
  let out = [multiply(toEcho, turn("sin", 90))];
  let back = [ZERO];
  let stored = [ZERO];
  return degrees.map((angle) => {
    const sin = turn("sin", angle);
    const cos = turn("cos", angle);
    for (let j = 0; j < out.length; j++) {
      const difference = subtract(back[j], out[j]);
      const moved = add(multiply(half(subtract(ONE, cos)), difference), multiply(sin, stored[j]));
      stored[j] = multiply(e1, add(multiply(half(sin), difference), multiply(cos, stored[j])));
      [out[j], back[j]] = [add(out[j], moved), subtract(back[j], moved)];
    }
    const echo = multiply(toEcho, back[0]);
    [out, back] = [out, back].map((states) => states.map((state) => multiply(e2, state)));
    [out, back, stored] = [
      [back[0], ...out],
      [...back.slice(1), ZERO, ZERO],
      [...stored, ZERO],
    ];
    return echo;
  });
}

/** States of higher order than this are dropped. With the usual flip angles, that changes a signal by about 0.1%. */
const MOST_ORDERS = 24;

/**
 * The signal directly after each pulse of a gradient-spoiled train (FISP) that follows an inversion. All pulses turn about
 * one axis, so the states are real. Index n holds order n of the dephasing, rephasing and longitudinal states.
 */
export function steadyPrecession(
  tape: Tape,
  { t1, t2, b1 }: Spins,
  inversion: { efficiency: Term; delay: Term },
  pulses: Record<string, number>[],
): Term[] {
  const { add, subtract, multiply, divide, constant } = tape;
  const decay = (ms: Term, time: Term) => tape.apply("exp", divide(subtract(ZERO, ms), time));
  const half = (term: Term) => multiply(constant(0.5), term);

  let out = [ZERO];
  let back = [ZERO];
  let stored = [subtract(ONE, multiply(add(ONE, inversion.efficiency), decay(inversion.delay, t1)))];
  return pulses.map(({ alpha, TR }) => {
    const angle = multiply(constant((alpha * Math.PI) / 180), b1);
    const sin = tape.apply("sin", angle);
    const cos = tape.apply("cos", angle);
    const e1 = decay(constant(TR), t1);
    const e2 = decay(constant(TR), t2);
    for (let n = 0; n < out.length; n++) {
      const sum = add(out[n], back[n]);
      const moved = subtract(multiply(sin, stored[n]), multiply(half(subtract(ONE, cos)), sum));
      stored[n] = multiply(e1, subtract(multiply(cos, stored[n]), multiply(half(sin), sum)));
      out[n] = add(out[n], moved);
      back[n] = add(back[n], moved);
    }
    const [signal] = out;
    stored[0] = add(stored[0], subtract(ONE, e1));
    back = [...back.slice(1), ZERO, ZERO].map((state) => multiply(e2, state));
    out = [back[0], ...out.map((state) => multiply(e2, state))].slice(0, MOST_ORDERS);
    stored = [...stored, ZERO];
    return signal;
  });
}
