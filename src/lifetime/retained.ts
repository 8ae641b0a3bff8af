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
import type { Holder } from "./reach.ts";
import type { Lifetime } from "./release.ts";
import { type Link, type Shadow, shadowOf } from "./shadow.ts";

/** The size of the smallest page, all of which can be read if any of it can. */
export const PAGE = 4096;

/** Reading fields cannot fail: their allocation is known to be alive. */
export const SWEEPING: Site = new Site("follow pointers", "their memory");

/** A check may sweep, and must not lose links that it has counted on: it only relinks. */
export type Linking = "link" | "relink";

/** A block that a field points into. Its range is what is known of its extent. */
export class Target implements Range {
  readonly low: number;
  readonly high: number;
  link: Link = { holder: null };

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
  }

  /** Links it to `holder` from its block, and from those that it ends with. */
  connect(holder: Shadow, how: Linking): void {
    const link = { holder };
    for (let at: Block | null = this.block; at?.borrowed === false;) {
      shadowOf(at)[how](link);
      at = at.parent;
    }
    this.link = link;
  }
}

/** With no more targets than this, a search is quicker than an index. */
const FEW_TARGETS = 8;

/** Targets by field and by address. A field is an offset from `base`. */
export abstract class Retained implements Holder {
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

  targets(): Target[] {
    return [...this.byField.values(), ...this.loose, ...this.awaiting ?? []];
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
    target.link.holder = null;
    this.#index?.delete(target);
    if (lifetime !== null && --lifetime.fields === 0) {
      lifetime.onUnheld?.(target.block);
    }
  }
}
