/**
 * What pointer fields keep alive, in an allocation or in borrowed memory.
 *
 * - Every block that a field may point into is among the targets. A target is
 *   filed under the field where it was last seen, but that is only a hint: C moves
 *   pointers without telling us, so a miss is looked up by address.
 * - A write never drops a target; it makes it *loose*, until `settle` decides.
 *
 * @module
 */

import { Site } from "../errors/site.ts";
import {
  AddressIndex,
  covers,
  type Range,
  toNumber,
} from "../memory/address_index.ts";
import { type Block, TARGETED } from "../memory/block.ts";
import { BackReference, type BlockNode, nodeOf } from "./graph.ts";
import type { Lifetime } from "./release.ts";

/** The size of the smallest page, all of which can be read if any of it can. */
export const PAGE = 4096;

/** Reading fields cannot fail: their allocation is known to be alive. */
export const SWEEPING: Site = new Site("follow pointers", "their memory");

/** Linking may cut other back-references. A check relies on those, so it only relinks. */
export type Linking = "link" | "relink";

/** A block that a field points into. Its range is what is known of its extent. */
export class Target implements Range {
  readonly low: number;
  readonly high: number;
  readonly backReference: BackReference;

  /** @param since The moment at which JS stored it. */
  constructor(
    readonly block: Block,
    readonly address: bigint,
    readonly since: number,
    public field: number,
  ) {
    const at = toNumber(address), offset = block.offsetOf(address);
    this.low = block.bounded ? at - offset + block.start : at;
    this.high = Math.max(block.bounded ? at - offset + block.end : 0, at + 1);
    this.backReference = new BackReference(field);
  }

  /** Gives its block, and those that it ends with, a back-reference to `referrer`. */
  connect(referrer: BlockNode, how: Linking): void {
    const reference = this.backReference;
    for (let at: Block | null = this.block; at?.borrowed === false;) {
      nodeOf(at)[how](reference);
      at = at.parent;
    }
    reference.referrer = referrer;
  }

  /** Restores its back-reference if that was cut, and says whether it was. */
  reconnect(referrer: BlockNode): boolean {
    if (this.backReference.referrer !== null) return false;
    this.connect(referrer, "relink");
    return true;
  }
}

/** With no more targets than this, a search is quicker than an index. */
const FEW_TARGETS = 8;

/** Targets by field and by address. A field is an offset from `base`. */
export abstract class Retained {
  readonly byField: Map<number, Target> = new Map();
  protected loose: Target[] = [];
  /** Loose targets that wait for the end of a call. */
  protected awaiting: Set<Target> | undefined = undefined;
  /** The distance between the places that may hold a pointer. */
  protected step = 8;
  #index: AddressIndex<Target> | undefined = undefined;

  /** `base` as a number. */
  protected readonly origin: number;

  constructor(readonly base: bigint) {
    this.origin = toNumber(base);
  }

  /** Says that JS is about to overwrite `field`, which holds `address`. */
  abstract vacate(field: number, address: number): void;

  /** Lets go of what the writes so far have freed, if that is due. */
  abstract settle(): void;

  /** The field at `offset` in any block over this memory. */
  fieldAt(block: Block, offset: number): number {
    if (block.base === this.base) return offset;
    return toNumber(block.base) - this.origin + offset;
  }

  /** Its targets; if it has more than `limit`, only that many of the filed ones. */
  targets(limit = Infinity): Target[] {
    if (this.size > limit) return [...this.byField.values().take(limit)];
    return [...this.byField.values(), ...this.loose, ...this.awaiting ?? []];
  }

  /** The targets that JS has overwritten, and that have not been let go yet. */
  protected unfiledTargets(): Target[] {
    return this.awaiting?.size ? [...this.loose, ...this.awaiting] : this.loose;
  }

  /** Whether `target` is filed under its field, and so is not loose. */
  isFiled(target: Target): boolean {
    return this.byField.get(target.field) === target;
  }

  /** The number of its targets. */
  get size(): number {
    return this.byField.size + this.loose.length + (this.awaiting?.size ?? 0);
  }

  /** Visits each place in `size` bytes from `field` that may hold a pointer, by distance. */
  forEachPlace(field: number, size: number, visit: (at: number) => void): void {
    if (this.size === 0) return;
    const step = this.step, address = this.origin + field;
    for (let at = -address & step - 1; at + 8 <= size; at += step) visit(at);
  }

  /** The target of `field`, which holds `address`. */
  resolve(field: number, address: number): Target | undefined {
    const hint = this.byField.get(field);
    if (hint !== undefined && covers(hint, address)) return hint;
    return address === 0 ? undefined : this.find(address);
  }

  /** The target that `address` is in, whichever field it was stored in. */
  find(address: number): Target | undefined {
    if (this.size > FEW_TARGETS) {
      this.#index ??= new AddressIndex(this.targets());
    }
    let found: Target | undefined;
    for (const target of this.#index?.at(address) ?? this.targets()) {
      if (!covers(target, address)) continue;
      found = target;
      // Else another may fit better: what begins at its end, or reuses its address.
      const { block, low } = target;
      const inside = !block.bounded || address < low + block.end - block.start;
      if (inside && block.ending() === undefined) break;
    }
    return found;
  }

  /** Files a target under its field, in the place of any other. */
  add(target: Target): void {
    const { block } = target;
    block.state |= TARGETED;
    if ((this.origin + target.field & 7) !== 0) this.step = 1;
    if (block.lifetime !== null) (block.lifetime as Lifetime).fields++;
    this.byField.set(target.field, target);
    this.#index?.add(target);
  }

  /** Lets go of a target that is filed nowhere. */
  protected drop(target: Target): void {
    const lifetime = target.block.lifetime as Lifetime | null;
    target.backReference.referrer = null;
    target.backReference.dropped = true;
    this.#index?.delete(target);
    if (lifetime !== null && --lifetime.fields === 0) {
      lifetime.onUnheld?.(target.block);
    }
  }
}
