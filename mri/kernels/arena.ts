import { RECORDS } from "./generated/records.ts";
import { allocate, type Block, floatsAt, release, wordsAt } from "./heap.ts";
import { Vector } from "./vector.ts";

type RecordName = keyof typeof RECORDS;
type Fields<Name extends RecordName> = Record<(typeof RECORDS)[Name][number], number>;

/** Owns pieces of the kernels' memory, which has no garbage collector, and frees them together. */
export class Arena {
  private blocks: Block[] = [];
  private children: Arena[] = [];

  get bytes(): number {
    return [...this.blocks, ...this.children].reduce((sum, block) => sum + block.bytes, 0);
  }

  private take(bytes: number, zeroed: boolean): number {
    const block = allocate(bytes, zeroed);
    this.blocks.push(block);
    return block.address;
  }

  zeros(bytes: number): number {
    return this.take(bytes, true);
  }

  /** Memory that holds whatever it held before. */
  unset(bytes: number): number {
    return this.take(bytes, false);
  }

  /** An arena that can be freed by itself, and is at the latest freed with this one. */
  child(): Arena {
    const child = new Arena();
    this.children.push(child);
    return child;
  }

  floats(values: ArrayLike<number>): number {
    // Kernels read whole vectors of four, so the last one is filled up with zeros.
    const padded = 4 * Math.ceil(values.length / 4);
    const address = this.take(padded * 4, false);
    floatsAt(address, padded).fill(0, values.length).set(values);
    return address;
  }

  /** A table of addresses or counts. */
  words(values: ArrayLike<number>): number {
    const address = this.zeros(values.length * 4);
    wordsAt(address, values.length).set(values);
    return address;
  }

  /** A record that a kernel declares as a class of this name, whose fields are addresses or counts. */
  record<Name extends RecordName>(name: Name, fields: Fields<Name>): number {
    const names: readonly (keyof Fields<Name>)[] = RECORDS[name];
    return this.words(names.map((field) => fields[field]));
  }

  /** A vector of so many complex zeros, or a copy of interleaved values. */
  vector(contents: number | Float32Array): Vector {
    const length = typeof contents === "number" ? contents : contents?.length / 2;
    if (!Number.isInteger(length) || length < 0)
      throw new Error(
        `A vector cannot hold ${length} complex numbers. ` +
          "Give a whole number, or a Float32Array with a real and an imaginary part for each.",
      );
    return typeof contents === "number"
      ? new Vector(this.zeros(contents * 8), contents)
      : new Vector(this.floats(contents), contents.length / 2);
  }

  free(): void {
    this.blocks.splice(0).forEach(release);
    for (const child of this.children) child.free();
  }
}

/** Runs synchronous work in an arena of its own. */
export function withArena<T>(work: (arena: Arena) => T): T {
  const arena = new Arena();
  try {
    return work(arena);
  } finally {
    arena.free();
  }
}
