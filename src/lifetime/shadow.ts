/**
 * A shadow is what is known about a block, apart from its memory. A target must
 * reach the allocations that point to it without keeping them alive, so it refers
 * to their shadows.
 *
 * - If a shadow is `sound`, every target of its fields is alive and sound, and
 *   has a link back to it. A call with a sound argument has nothing to check.
 * - Whatever may break that calls `doubt`, which follows the links upstream and
 *   touches nothing else. Doubt is always safe: it only costs a new check.
 *
 * @module
 */

import type { Block } from "../memory/block.ts";
import type { Call } from "./calls.ts";
import type { Roster } from "./roster.ts";

/** Leads from a target to the shadow of a holder; null once it is cut. */
export interface Link {
  holder: Shadow | null;
}

/** The nonblocking calls behind whose arguments something has been in doubt. */
export const doubtedCalls: Set<Call> = new Set();

/** Nobody tells a target that a holder was collected, so past this it cuts its links. */
const MOST_LINKS = 16;

/** The number of stores for which no link is cut. */
let grace = 0;

/** Says that it took `work` steps to restore cut links, which later stores must pay for. */
export function chargeRelinking(work: number): void {
  grace += 4 * work;
}

/** See the module's description. */
export class Shadow {
  sound = true;
  /** Its fields may lead to a user's buffer, which can be detached without notice. */
  fragile = false;
  /** C may reach it without being given it. If so, all its targets are shared too. */
  shared = false;
  /** The nonblocking calls that were given it directly. */
  users: Roster<Call> | undefined = undefined;
  #links: Link[] | undefined = undefined;

  /** Whether a field has ever pointed to the block. */
  get targeted(): boolean {
    return this.#links !== undefined;
  }

  /** Adds a link for a field that has just been set. */
  link(link: Link): void {
    if (grace > 0) grace--;
    else if (this.#links !== undefined && this.#links.length >= MOST_LINKS) {
      this.#thin();
    }
    this.relink(link);
  }

  /** Adds a link, and cuts no other. */
  relink(link: Link): void {
    if (this.#links === undefined) this.#links = [link];
    else this.#links.push(link);
  }

  /** Says that the block's fields need a new check. */
  doubt(): void {
    if (!this.sound) return;
    this.sound = false;
    this.doubtHolders();
  }

  /** Says that all that leads to the block needs a new check. */
  doubtHolders(): void {
    const reached: Shadow[] = [this];
    for (const shadow of reached) {
      if (shadow.users?.size) {
        for (const call of shadow.users) doubtedCalls.add(call);
      }
      for (const { holder } of shadow.#links ?? []) {
        if (!holder?.sound) continue;
        holder.sound = false;
        reached.push(holder);
      }
    }
  }

  #thin(): void {
    this.#links = this.#links!.filter(({ holder }) => holder !== null);
    if (this.#links.length < MOST_LINKS / 2) return;
    this.doubtHolders();
    for (const link of this.#links.splice(0)) link.holder = null;
  }
}

/** The shadow of `block`, made on first use. */
export function shadowOf(block: Block): Shadow {
  return (block.shadow ??= new Shadow()) as Shadow;
}
