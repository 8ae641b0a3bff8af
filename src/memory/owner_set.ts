/**
 * The owning pointers that a block keeps from being collected.
 *
 * A set never changes its meaning, so any number of blocks can share it. The union
 * of two sets only refers to both, which takes constant time. To keep a loop from
 * building a chain of unions, a set is flattened once it is deeper than it is large.
 *
 * @module
 */

/** What a set needs of an owner's block. */
interface Owner {
  ending(): string | undefined;
}

/** A union may be this deep before it is flattened, however few owners it has. */
const LEAST_DEPTH = 8;

const NO_PARTS: readonly OwnerSet[] = [];

/** One owner, or the union of other sets. */
export class OwnerSet {
  /** The borrowed block last made for this set. The next pointer often fits in it. */
  latest: { readonly retained: unknown } | null = null;
  #parts: readonly OwnerSet[] = NO_PARTS;
  /** The longest chain of unions below this one. */
  #depth = 0;
  /** The number of owners, as far as flattening has counted them. */
  #size = 1;

  /**
   * @param owner The block of an owning pointer; null for a union.
   * @param parent What that owner keeps from being collected in turn.
   */
  constructor(readonly owner: Owner | null, public parent: Owner | null) {}

  /** The owners that are in either set. */
  static union(a: OwnerSet | null, b: OwnerSet | null): OwnerSet | null {
    if (a === null) return b;
    if (b === null || a.#plainlyIncludes(b)) return a;
    if (b.#plainlyIncludes(a)) return b;
    a.#flattenIfDeep();
    b.#flattenIfDeep();
    const both = new OwnerSet(null, null);
    both.#parts = [a, b];
    both.#depth = Math.max(a.#depth, b.#depth) + 1;
    both.#size = Math.max(a.#size, b.#size);
    return both;
  }

  /** Whether an owner has been disposed. Of a union, only the nearest parts are asked. */
  get hasEnded(): boolean {
    if (this.owner !== null) return this.owner.ending() !== undefined;
    return this.#parts.slice(0, 2).some(({ owner }) => owner?.ending());
  }

  #plainlyIncludes(other: OwnerSet): boolean {
    return this === other || this.#parts[0] === other ||
      this.#parts[1] === other;
  }

  /** Lists each owner once, and forgets those that have been disposed. */
  #flattenIfDeep(): void {
    if (this.#depth < LEAST_DEPTH + this.#size) return;
    const reached = new Set<OwnerSet>([this]);
    for (const set of reached) {
      for (const part of set.#parts) reached.add(part);
    }
    this.#parts = [...reached].filter((set) =>
      set.owner !== null && !set.hasEnded
    );
    this.#size = this.#parts.length;
    this.#depth = 0;
  }
}
