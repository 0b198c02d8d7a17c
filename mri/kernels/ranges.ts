import { withArena } from "./arena.ts";
import { floatsAt } from "./heap.ts";
import { parallel } from "./parallel.ts";

const PIECE_ROWS = 2048;

/**
 * The least and the greatest value, zero included, of each interleaved column; NaN if it holds one. A file is
 * checked once, and a JavaScript loop would be over before the optimiser had made it fast.
 */
export function columnRanges(values: Float32Array, columns = 1): [low: number, high: number][] {
  // Four rows make whole vectors, with each column always in the same lanes.
  const period = 4 * columns;
  const length = 4 * columns * PIECE_ROWS;
  return withArena((arena) => {
    const [lows, highs, piece] = [period, period, length].map((floats) => arena.zeros(4 * floats));
    for (let at = 0; at < values.length; at += length) {
      floatsAt(piece, length).set(values.subarray(at, at + length));
      parallel("widenRanges", { items: PIECE_ROWS, grain: Infinity }, lows, highs, piece, columns);
    }
    const lanes = (address: number, column: number) =>
      floatsAt(address, period).filter((_, i) => i % columns === column);
    return Array.from({ length: columns }, (_, column) => [
      Math.min(...lanes(lows, column)),
      Math.max(...lanes(highs, column)),
    ]);
  });
}
