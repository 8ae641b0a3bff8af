import { activity } from "../lifetime/activity.ts";
import { lateUse, type Lifetime } from "../lifetime/lifetime.ts";
import { showAddress, type Site } from "../errors/site.ts";
import { BlockView } from "./block_view.ts";

/** The block may no longer be used. */
export const DISPOSED = 1;
/** Foreign memory whose `view` has not been made yet. */
export const UNMAPPED = 2;
/** The block ends with its `parent`. */
export const CHAINED = 4;
/** The block is a user's buffer, which can be detached at any time. */
export const DETACHABLE = 8;
/** The block's pointer fields must be checked before C follows them. */
export const GUARDED = 16;
/** The extent is unknown: `start` and `end` only say what `view` covers. */
export const UNBOUNDED = 32;
/** C may know the address from a field or an arena, so `view` must stay. */
export const TARGETED = 64;

/** With none of these flags, `view` can be used without {@linkcode Block.prepare}. */
export const BEFORE_ACCESS = DISPOSED | UNMAPPED | CHAINED | DETACHABLE;
/** With none of these flags, the address can be given to C unchecked. */
export const BEFORE_PASSING = DISPOSED | CHAINED | DETACHABLE | GUARDED;

/** The view of a block that has no bytes to show. */
export const NO_BYTES: DataView = new BlockView(new ArrayBuffer(0));

/** What JS stored in one pointer field. */
export interface Referent {
  readonly block: Block;
  readonly address: bigint;
  /** C has since changed the field, and moved the pointer to no known field. */
  replaced?: boolean;
}

/** What the pointer fields of a block keep alive. */
export interface Referents {
  readonly byOffset: Map<number, Referent>;
  /** The value of {@linkcode hazards}`.count` when all were last found alive. */
  checkedAt: number;
}

/** Counts the events that may have left a pointer field dangling. */
export const hazards = { count: 0 };

const distance = new BigInt64Array(1);
const distanceHalves = new Int32Array(distance.buffer);

/**
 * A range of memory and its lifetime. Every pointer and view is a block and an
 * offset into its `view`. A block with no bytes stands for a library or callback.
 */
export class Block {
  // Declared, not defined, so that V8 sees one representation for each field.
  /** Often wider than the block, so it must never reach a user. */
  declare view: DataView;
  /** The address of the first byte of `view`. */
  declare readonly base: bigint;
  declare readonly start: number;
  declare readonly end: number;
  declare state: number;
  declare referents: Referents | null;
  declare parent: Block | null;
  declare lifetime: Lifetime | null;

  constructor(
    view: DataView,
    base: bigint,
    start: number,
    end: number,
    state: number,
  ) {
    this.view = view;
    this.base = base;
    this.start = start;
    this.end = end;
    this.state = state;
    this.referents = null;
    this.parent = null;
    this.lifetime = null;
  }

  /** Whether the block's extent is that of the allocation. */
  get bounded(): boolean {
    return (this.state & UNBOUNDED) === 0;
  }

  /** Whether this is C's memory, with no lifetime that we know of. */
  get borrowed(): boolean {
    return !this.bounded && this.parent === null;
  }

  addressOf(offset: number): bigint {
    // V8 computes this form in a register.
    return (offset | 0) === offset
      ? BigInt.asUintN(64, this.base + BigInt(offset | 0))
      : this.base + BigInt(offset);
  }

  /** The inverse of {@linkcode Block.addressOf}. */
  offsetOf(address: bigint): number {
    // Unlike `Number(bigint)`, this needs no call into the runtime.
    distance[0] = BigInt.asIntN(64, address - this.base);
    const low = distanceHalves[0], high = distanceHalves[1];
    return high === 0 && low >= 0 ? low : high * 2 ** 32 + (low >>> 0);
  }

  /** Whether `address` is known to be one of this block's bytes. */
  contains(address: bigint): boolean {
    if (!this.bounded) return false;
    const offset = this.offsetOf(address);
    return offset >= this.start && offset < this.end;
  }

  /** Why the block can no longer be used, if it cannot. */
  ending(): string | undefined {
    if ((this.state & DISPOSED) !== 0 && !this.lifetime?.lingers) {
      return this.lifetime?.ending ?? "has been disposed";
    }
    if ((this.state & DETACHABLE) !== 0) {
      const { buffer } = this.view;
      if (buffer.byteLength < this.end) return "is in a detached buffer";
    }
    return (this.state & CHAINED) !== 0 ? this.parent!.ending() : undefined;
  }

  checkAlive(site: Site): void {
    const ending = this.ending();
    if (ending !== undefined) throw lateUse(site.message(ending));
  }

  /** Checks that the block is alive and gives its view. */
  prepare(site: Site): DataView {
    this.checkAlive(site);
    if ((this.state & UNMAPPED) !== 0) {
      this.view = this.parent?.prepare(site) ?? this.#map(site);
      this.state &= ~UNMAPPED;
    }
    return this.view;
  }

  /** The same range under a lifetime of its own, which ends with `parent`'s. */
  derive(parent: Block): Block {
    const inherited = this.state & (UNMAPPED | UNBOUNDED);
    const state = parent.borrowed ? inherited : inherited | CHAINED;
    const block = new Block(this.view, this.base, this.start, this.end, state);
    block.parent = parent;
    parent.state |= TARGETED;
    return block;
  }

  dispose(): void {
    if ((this.state & DISPOSED) !== 0) return;
    this.state |= DISPOSED;
    if ((this.state & TARGETED) !== 0) hazards.count++;
    // Under a callback, the call below may be using the bytes.
    else if (activity.depth === 0) this.view = NO_BYTES;
    this.lifetime?.end();
  }

  #map(site: Site): DataView {
    checkPlausible(this.base, site);
    const pointer = Deno.UnsafePointer.create(this.base)!;
    return new BlockView(
      Deno.UnsafePointerView.getArrayBuffer(pointer, this.end),
    );
  }
}

/** No supported system maps anything of ours below this. */
const LOWEST_ADDRESS = 1n << 22n;

/** False for the small numbers and negative sentinels that C puts in pointers. */
export function isPlausible(address: bigint): boolean {
  return address >= LOWEST_ADDRESS && address < 1n << 63n;
}

/** Refuses an address that is not {@linkcode isPlausible}. */
export function checkPlausible(address: bigint, site: Site): void {
  if (isPlausible(address)) return;
  const where = address < LOWEST_ADDRESS
    ? `below ${showAddress(LOWEST_ADDRESS)}`
    : "that is negative";
  throw new RangeError(site.message(
    `has an address ${where}, which is a number or sentinel rather than memory; check its address first`,
  ));
}

/** A block with no bytes, which stands for the lifetime of what is at `address`. */
export function anchorBlock(address: bigint, lifetime: Lifetime | null): Block {
  const block = new Block(NO_BYTES, address, 0, 0, TARGETED);
  block.lifetime = lifetime;
  return block;
}
