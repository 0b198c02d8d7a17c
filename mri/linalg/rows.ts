// Dense complex matrices, row by row and interleaved, on the SIMD kernels.
import { newFloats } from "../data/floats.ts";
import { type Arena, withArena } from "../kernels/arena.ts";
import { doublesAt, floatsAt } from "../kernels/heap.ts";
import { parallel } from "../kernels/parallel.ts";
import { Vector } from "../kernels/vector.ts";

/** Long rows pass through the kernels in pieces of about this many numbers in all, which stay in the cache. */
const PIECE = 2 ** 17;
/** Products that are worth handing to another thread. */
const GRAIN = 2 ** 16;

/** A matrix in the kernels' memory. */
export class Rows {
  readonly pitch: number;
  readonly address: number;

  constructor(
    arena: Arena,
    readonly count: number,
    readonly length: number,
  ) {
    this.pitch = 64 * Math.ceil(length / 8);
    this.address = arena.zeros(count * this.pitch);
  }

  static of(arena: Arena, values: Float32Array, length: number): Rows {
    return new Rows(arena, values.length / (2 * length), length).load(values, length, 0);
  }

  /** A view that is good until the next allocation. */
  row(index: number): Float32Array {
    return floatsAt(this.address + index * this.pitch, 2 * this.length);
  }

  vector(index: number): Vector {
    return new Vector(this.address + index * this.pitch, this.pitch / 8);
  }

  /** Takes the columns from `first` on of a matrix whose rows have `length` numbers, and zeros past their end. */
  load(values: Float32Array, length: number, first: number): this {
    const floats = 2 * Math.min(this.length, length - first);
    for (let i = 0, from = 2 * first; i < this.count; i++, from += 2 * length)
      this.row(i)
        .fill(0, floats)
        .set(values.subarray(from, from + floats));
    return this;
  }

  /** The reverse of load. */
  store(values: Float32Array, length: number, first: number): void {
    const floats = 2 * Math.min(this.length, length - first);
    for (let i = 0; i < this.count; i++)
      values.set(this.row(i).subarray(0, floats), 2 * (i * length + first));
  }

  /**
   * Adds Σ this_i conj(other_j) to the doubles at `sums`, for the first `count` rows of another matrix. Of its own
   * it sums the lower half.
   */
  addInnerProducts(other: Rows, sums: number, count = other.count): void {
    const job = { items: this.count * Math.ceil(count / 4), grain: Math.ceil(GRAIN / (4 * this.length)) };
    parallel("innerProducts", job, sums, this.address, this.count, other.address, count, this.pitch);
  }

  innerProducts(other: Rows, count = other.count): Float64Array {
    return withArena((arena) => {
      const sums = arena.zeros(16 * this.count * count);
      this.addInnerProducts(other, sums, count);
      return copyOfDoubles(sums, 2 * this.count * count);
    });
  }

  /** Row j becomes Σ_i factors[j][i] other_i. The factors say how many rows of the other take part. */
  mix(factors: ArrayLike<number>, other: Rows): this {
    const count = factors.length / (2 * this.count);
    const job = { items: (this.count * this.pitch) / 64, grain: Math.ceil(GRAIN / (8 * count)) };
    withArena((arena) =>
      parallel(
        "mixRows",
        job,
        this.address,
        this.count,
        arena.floats(factors),
        other.address,
        count,
        this.pitch,
      ),
    );
    return this;
  }
}

const pieceLength = (length: number, rows: number) =>
  Math.min(length, Math.max(256, Math.ceil(PIECE / rows)));

/** The copying constructor takes a slow path for shared memory. */
function copyOfDoubles(address: number, count: number): Float64Array {
  const out = new Float64Array(count);
  out.set(doublesAt(address, count));
  return out;
}

/** Leaves the matrix of innerProducts in the kernels' memory, and gives its address. */
export function innerProductsIn(owner: Arena, a: Float32Array, b: Float32Array, length: number): number {
  const [countA, countB] = [a, b].map((values) => values.length / (2 * length));
  const piece = pieceLength(length, a === b ? countA : countA + countB);
  const sums = owner.zeros(16 * countA * countB);
  withArena((arena) => {
    const left = new Rows(arena, countA, piece);
    const right = a === b ? left : new Rows(arena, countB, piece);
    for (let first = 0; first < length; first += piece) {
      if (a !== b) right.load(b, length, first);
      left.load(a, length, first).addInnerProducts(right, sums);
    }
  });
  if (a === b) parallel("mirrorHalf", { items: countA, grain: 256 }, sums, countA);
  return sums;
}

/** Σ a_i conj(b_j) for all rows i of a and j of b, which have `length` numbers each. */
export const innerProducts = (a: Float32Array, b: Float32Array, length: number): Float64Array =>
  withArena((arena) =>
    copyOfDoubles(innerProductsIn(arena, a, b, length), (a.length * b.length) / (2 * length ** 2)),
  );

/** The matrix product of `factors` and `rows`, whose rows have `length` numbers. */
export function mixRows(factors: ArrayLike<number>, rows: Float32Array, length: number): Float32Array {
  const countIn = rows.length / (2 * length);
  const countOut = factors.length / (2 * countIn);
  const piece = pieceLength(length, countIn + countOut);
  const out = newFloats(2 * countOut * length);
  withArena((arena) => {
    const given = new Rows(arena, countIn, piece);
    const mixed = new Rows(arena, countOut, piece);
    for (let first = 0; first < length; first += piece)
      mixed.mix(factors, given.load(rows, length, first)).store(out, length, first);
  });
  return out;
}

export function conjugated(values: ArrayLike<number>): Float32Array {
  const out = new Float32Array(values);
  for (let i = 1; i < out.length; i += 2) out[i] = -out[i];
  return out;
}

/** The conjugate transpose of a matrix whose rows have `length` numbers. */
export function adjointMatrix(values: ArrayLike<number>, length: number): Float32Array {
  const count = values.length / (2 * length);
  const out = new Float32Array(values.length);
  for (let i = 0, from = 0; i < count; i++) {
    for (let to = 2 * i; to < out.length; to += 2 * count) {
      out[to] = values[from++];
      out[to + 1] = -values[from++];
    }
  }
  return out;
}
