/**
 * C also lends pointers by writing them into an argument, such as a `T **` holder or
 * an iterator. Each pointer that a call changes there holds the owners of the other
 * arguments, in place of those that it held. So a holder that a loop fills again and
 * again keeps only the latest. See holding.ts.
 *
 * @module
 */

import { loadAddress } from "../memory/address_index.ts";
import { type Block, type Located, OFFSET } from "../memory/block.ts";
import { OwnerSet } from "../memory/owner_set.ts";
import { allocationOf } from "./allocation.ts";
import { holdInMemory } from "./carriers.ts";
import { targetAt } from "./fields.ts";
import { holdInField, ownersOf } from "./holding.ts";
import { blockOf } from "./lookup.ts";
import type { Target } from "./retained.ts";

/** Of more pointers than this in one argument, only the first are watched. */
const MOST_WATCHED = 64;

/** Where the pointers are in what a parameter points to. */
export interface OutputLayout {
  /** Their offsets in one element; undefined if it is too large to list them. */
  readonly offsets: readonly number[] | undefined;
  readonly elementSize: number;
  /** A struct may be state that the call goes on from, as an iterator is. */
  readonly isStruct: boolean;
}

/** One argument, as it was before the call. */
class Argument {
  readonly #block: Block | null;
  /** The address at each watched offset. */
  readonly #before: [offset: number, address: number][] = [];
  #hasUnwatched = false;

  constructor(keeper: unknown, readonly layout: OutputLayout | null) {
    const block = this.#block = blockOf(keeper);
    if (layout === null || !block?.isPlainMemory) return;
    this.#watch(block, (keeper as Located)[OFFSET](), layout);
  }

  get owners(): OwnerSet | null {
    return ownersOf(this.#block);
  }

  #watch(block: Block, start: number, layout: OutputLayout): void {
    const { offsets, elementSize } = layout;
    this.#hasUnwatched = true;
    if (!offsets?.length) return;
    for (let at = start; at + elementSize <= block.end; at += elementSize) {
      for (const offset of offsets) {
        if (this.#before.length === MOST_WATCHED) return;
        this.#before.push([at + offset, loadAddress(block.view, at + offset)]);
      }
    }
    this.#hasUnwatched = false;
  }

  /** The offsets of the pointers that C has written; undefined if it wrote none. */
  findWritten(): number[] | undefined {
    const block = this.#block;
    if (block === null || block.ending() !== undefined) return undefined;
    const written = this.#before
      .filter(([at, before]) => wasWritten(block, at, before))
      .map(([at]) => at);
    const unknown = this.#hasUnwatched && this.#before.length === 0;
    return written.length > 0 || unknown ? written : undefined;
  }

  hold(written: number[], owners: OwnerSet | null): void {
    const block = this.#block!;
    let holdsAsWhole = this.#hasUnwatched;
    for (const offset of written) {
      if (mayHaveAdvanced(block, offset)) holdsAsWhole = true;
      else holdInOutput(block, offset, owners);
    }
    if (holdsAsWhole) holdInMemory(block, owners);
  }
}

/** The targets that stand for what C wrote, and not for what JS stored. */
const outputTargets = new WeakSet<Target>();

function holdInOutput(
  block: Block,
  offset: number,
  owners: OwnerSet | null,
): void {
  if (owners === null) return;
  holdInField(block, offset, owners);
  const target = allocationOf(block)?.byField.get(offset);
  if (target?.block.borrowed) outputTargets.add(target);
}

/**
 * Whether JS stored a pointer into C's memory here. That has no known end, so C may
 * have moved it on within the same memory, as `iconv` does. Its target must stay.
 */
function mayHaveAdvanced(block: Block, offset: number): boolean {
  const target = allocationOf(block)?.byField.get(offset);
  return target !== undefined && !target.block.bounded &&
    !outputTargets.has(target);
}

function wasWritten(block: Block, offset: number, before: number): boolean {
  if (loadAddress(block.view, offset) !== before) return true;
  // A new object often gets the address of one that has just been released.
  const target = targetAt(block, offset, block.view.getBigUint64(offset, true));
  return target !== null && target.borrowed && target.owners!.hasEnded;
}

/** The arguments of one call that has an owner among them. */
export class Outputs {
  readonly #arguments: Argument[];

  /** @param layouts For each keeper; null where C cannot write a pointer. */
  constructor(keepers: unknown[], layouts: readonly (OutputLayout | null)[]) {
    this.#arguments = keepers.map((each, i) => new Argument(each, layouts[i]));
  }

  /** Makes the pointers that C has written hold their owners. */
  finish(): void {
    const written = this.#arguments.map((each) => each.findWritten());
    if (written.every((offsets) => offsets === undefined)) return;
    const outputs = this.#arguments.filter((_, i) => written[i] !== undefined);
    let given: OwnerSet | null = null;
    for (const argument of this.#arguments) {
      if (!outputs.includes(argument)) {
        given = OwnerSet.union(given, argument.owners);
      }
    }
    // In `next(&iterator, &item)` both change, and the item belongs to the iterator's
    // owners. If every output passed its owners on, they would pile up in a loop.
    const state = outputs.find((each) =>
      (given === null || each.layout!.isStruct) && each.owners !== null
    );
    const all = OwnerSet.union(given, state?.owners ?? null);
    this.#arguments.forEach((argument, i) => {
      if (written[i]) {
        argument.hold(written[i], argument === state ? given : all);
      }
    });
  }
}
