import { host } from "../abi/platform.ts";
import { lateUse } from "../errors/late_use.ts";
import { showAddress, type Site } from "../errors/site.ts";
import { BlockView } from "./block_view.ts";
import type { OwnerSet } from "./owner_set.ts";

/** The block may no longer be used. */
export const DISPOSED = 1;
/** Foreign memory whose `view` has not been made yet. */
export const UNMAPPED = 2;
/** The block ends with its `parent`. */
export const CHAINED = 4;
/** The block is a user's buffer, which can be detached at any time. */
export const DETACHABLE = 8;
/** `retained` has the targets of its pointer fields, to check before C follows them. */
export const GUARDED = 16;
/** The extent is unknown: `start` and `end` only say what `view` covers. */
export const UNBOUNDED = 32;
/** C may know the address from a field or an arena, so `view` must stay. */
export const TARGETED = 64;
/** JS has stored a pointer through this block of borrowed memory. */
export const WRITTEN = 128;
/** It has `owners`. */
export const HOLDING = 256;
/** One of its fields has had a target that leads to an owning pointer. */
export const POINTS_TO_OWNER = 512;

/** With none of these flags, `view` can be used without {@linkcode Block.prepare}. */
export const BEFORE_ACCESS = DISPOSED | UNMAPPED | CHAINED | DETACHABLE;
/** With none of these flags, the address can be given to C unchecked. */
export const BEFORE_PASSING = DISPOSED | CHAINED | DETACHABLE | GUARDED;

/** With none of these flags, nothing is known of where its pointer fields lead. */
export const BEFORE_FOLLOWING = GUARDED | CHAINED | WRITTEN | HOLDING;

/** The view of a block that has no bytes to show. */
export const NO_BYTES: DataView = new BlockView(new ArrayBuffer(0));

/** The method that gives a pointer's or view's block. */
export const BLOCK: unique symbol = Symbol("block");
/** The method that gives its offset in the block's view. */
export const OFFSET: unique symbol = Symbol("offset");

/** A pointer or view. */
export interface Located {
  [BLOCK](): Block;
  [OFFSET](): number;
}

/** What a block needs of the `Lifetime` that releases it. */
export interface BlockLifetime {
  readonly node: unknown;
  /** Why the block, which has been disposed, cannot be used; undefined if it still can. */
  refusal(): string | undefined;
  /** Says that a call which began after the dispose was given the block. */
  usedBy(call: unknown): void;
  end(): unknown;
}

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
  declare parent: Block | null;
  /** The owning pointers that it keeps from being collected. */
  declare owners: OwnerSet | null;
  // These three belong to src/lifetime.
  declare lifetime: BlockLifetime | null;
  declare node: unknown;
  /** What it keeps alive: the targets of its fields, a callback's function, or `bare`. */
  declare retained: unknown;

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
    this.parent = null;
    this.owners = null;
    this.lifetime = null;
    this.node = null;
    this.retained = null;
  }

  /** Whether the block's extent is that of the allocation. */
  get bounded(): boolean {
    return (this.state & UNBOUNDED) === 0;
  }

  /** Whether this is C's memory, with no lifetime that we know of. */
  get borrowed(): boolean {
    return !this.bounded && this.parent === null;
  }

  /** Whether this is memory that JS allocated, and not an owning pointer over that. */
  get isPlainMemory(): boolean {
    return this.bounded && this.parent === null;
  }

  /** For a block that {@linkcode Block.holding} made, the same memory without owners. */
  get bare(): Block {
    return this.owners !== null && this.borrowed
      ? this.retained as Block
      : this;
  }

  /** The same range of borrowed memory, in a block that holds `owners`. */
  holding(owners: OwnerSet | null): Block {
    if (owners === null) return this;
    if (owners.latest?.retained === this) return owners.latest as Block;
    const state = this.state & (UNMAPPED | UNBOUNDED) | HOLDING;
    const block = new Block(this.view, this.base, this.start, this.end, state);
    block.owners = owners;
    block.retained = this;
    return owners.latest = block;
  }

  /** Whether its bytes are in a user's buffer. */
  get detachable(): boolean {
    return (this.state & DETACHABLE) !== 0 || this.parent?.detachable === true;
  }

  /** Makes `lifetime` the one that a dispose of this block ends. */
  endWith(lifetime: BlockLifetime): this {
    this.lifetime = lifetime;
    this.node = lifetime.node;
    return this;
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
    if ((this.state & DISPOSED) !== 0) {
      const refusal = this.lifetime
        ? this.lifetime.refusal()
        : "has been disposed";
      if (refusal !== undefined) return refusal;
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
      const source = this.parent ?? this.bare;
      this.view = source === this ? this.#map(site) : source.prepare(site);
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
    block.owners = parent.owners;
    block.state |= parent.state & HOLDING;
    parent.state |= TARGETED;
    return block;
  }

  #map(site: Site): DataView {
    checkPlausible(this.base, site);
    const pointer = Deno.UnsafePointer.create(this.base)!;
    return new BlockView(
      Deno.UnsafePointerView.getArrayBuffer(pointer, this.end),
    );
  }
}

const LOWEST_ADDRESS = BigInt(host.lowestAddress);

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
export function anchorBlock(
  address: bigint,
  lifetime: BlockLifetime | null,
): Block {
  const block = new Block(NO_BYTES, address, 0, 0, TARGETED);
  return lifetime === null ? block : block.endWith(lifetime);
}
