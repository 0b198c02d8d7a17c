import { borrow, doublesAt, floatsAt } from "./heap.ts";
import { parallel } from "./parallel.ts";

/** Partial sums are taken over blocks of this length, whatever the number of threads. */
const DOT_BLOCK_QUADS = 2048;

/** Interleaved complex float32 numbers in the kernels' memory. Made by an Arena. */
export class Vector {
  constructor(
    readonly address: number,
    readonly length: number,
  ) {}

  /** A view that is good until the next allocation. */
  get values(): Float32Array {
    return floatsAt(this.address, 2 * this.length);
  }

  /** Kernels take two numbers at a time. The last of an odd vector is left to JavaScript. */
  private get quads(): number {
    return this.length >> 1;
  }

  private get rest(): Float32Array {
    return floatsAt(this.address + 16 * this.quads, 2 * (this.length % 2));
  }

  private checkLength(other: Vector): void {
    if (other.length !== this.length)
      throw new Error(
        `The vectors differ in length: one has ${this.length} numbers, and the other ${other.length}.`,
      );
  }

  /** A view of `length` numbers from `first` on. */
  part(first: number, length: number): Vector {
    if (!(
      Number.isInteger(first) &&
      Number.isInteger(length) &&
      first >= 0 &&
      length >= 0 &&
      first + length <= this.length
    ))
      throw new Error(`A vector of ${this.length} numbers has no part of ${length} from number ${first} on.`);
    return new Vector(this.address + 8 * first, length);
  }

  /** Views of equal length, such as the images of a series. */
  split(count: number): Vector[] {
    const length = this.length / count;
    return Array.from({ length: count }, (_, i) => this.part(i * length, length));
  }

  toArray(): Float32Array {
    // The copying constructor takes a slow path for shared memory.
    const copy = new Float32Array(2 * this.length);
    copy.set(this.values);
    return copy;
  }

  clear(): void {
    parallel("zero", { items: this.quads, grain: 16384 }, this.address);
    this.rest.fill(0);
  }

  /** this = a x + b y. Either may be this vector. */
  assign(a: number, x: Vector, b = 0, y: Vector = x): this {
    this.checkLength(x);
    this.checkLength(y);
    parallel("combine", { items: this.quads, grain: 8192 }, this.address, a, x.address, b, y.address);
    if (this.length % 2) this.rest.set(x.rest.map((value, i) => a * value + b * y.rest[i]));
    return this;
  }

  /** this = x. */
  copy(x: Vector): this {
    return this.assign(1, x);
  }

  /** this += x. */
  add(x: Vector): this {
    return this.assign(1, this, 1, x);
  }

  /** this -= x. */
  subtract(x: Vector): this {
    return this.assign(1, this, -1, x);
  }

  /** this *= factor. */
  scale(factor: number): this {
    return factor === 1 ? this : this.assign(factor, this);
  }

  /** this += factor · x. */
  addScaled(factor: number, x: Vector): this {
    return this.assign(1, this, factor, x);
  }

  /** this = m x, number by number. Either may be this vector. */
  multiply(m: Vector, x: Vector, { conjugate = false, adding = false } = {}): this {
    this.checkLength(m);
    this.checkLength(x);
    parallel(
      "multiply",
      { items: this.length, grain: 8192 },
      this.address,
      x.address,
      m.address,
      conjugate,
      adding,
    );
    return this;
  }

  /** The real part of the inner product, summed in float64. */
  dot(other: Vector): number {
    this.checkLength(other);
    const blocks = Math.ceil(this.quads / DOT_BLOCK_QUADS);
    return borrow(blocks * 8, (sums) => {
      parallel(
        "dot",
        { items: blocks, grain: 4 },
        sums,
        this.address,
        other.address,
        DOT_BLOCK_QUADS,
        this.quads,
      );
      const last = this.rest.reduce((sum, value, i) => sum + value * other.rest[i], 0);
      return doublesAt(sums, blocks).reduce((a, b) => a + b, last);
    });
  }

  norm(): number {
    return Math.sqrt(this.dot(this));
  }
}
