/**
 * Hands out memory that ends where an inaccessible page starts, and makes it
 * inaccessible too at the end of its life.
 *
 * Nothing is unmapped when a script or Worker ends, so the memory of a nonblocking
 * call that is still running stays valid.
 *
 * @module
 */

import { roundUp } from "../abi/shape.ts";
import { viewMemory } from "../platform/thunks/resident.ts";
import type { Pages } from "./pages.ts";

/** The budget for values that outlive a call. Each takes two of the process's mappings. */
export const MOST_REGIONS = 8192;
/** The budget for their sizes, in bytes. */
export const MOST_BYTES = 1 << 30;
/** Copies for one call may exceed the budget by this many, so they stay guarded. */
const EXTRA_FOR_COPIES = 1024;
/** A closed region is used again only after this many more have been closed. */
export const QUARANTINE = 4096;
/** The process's mappings are counted each time that this many more regions are open. */
const COUNT_EVERY = 1024;

/** The pages of one value, which a guard page follows. */
export interface Region<Tenant> {
  readonly address: number;
  /** Without the guard page. */
  readonly length: number;
  readonly buffer: ArrayBuffer;
  /** What is in it, or was last. */
  tenant: Tenant | undefined;
}

/** The regions of one script or Worker. */
export class Regions<Tenant extends { forget(): void }> {
  readonly #pages: Pages;
  readonly #all = new Set<Region<Tenant>>();
  /** A ring of the regions that were closed last. */
  readonly #quarantine: Region<Tenant>[] = [];
  #oldest = 0;
  /** Closed regions of one page that have left the quarantine. */
  readonly #spare: Region<Tenant>[] = [];
  #open = 0;
  #openBytes = 0;
  #nextCount = COUNT_EVERY;
  #budget = MOST_REGIONS;

  constructor(pages: Pages) {
    this.#pages = pages;
  }

  /** Gives a region with room for `size` bytes, not zeroed, unless the budget is spent. */
  open(
    size: number,
    align: number,
    isCopy: boolean,
  ): Region<Tenant> | undefined {
    const pages = this.#pages, length = roundUp(size || 1, pages.size);
    if (align > pages.size || !this.#hasRoom(length, isCopy)) return undefined;
    const region = (length === pages.size ? this.#spare.pop() : undefined) ??
      this.#reserve(length);
    if (region === undefined) return undefined;
    if (!pages.open(region.address, length)) return void this.#release(region);
    this.#open++;
    this.#openBytes += length;
    return region;
  }

  /** Makes any access to `region` fault. */
  close(region: Region<Tenant>): void {
    const pages = this.#pages, { address, length } = region;
    pages.close(address, length);
    if (length > pages.size) pages.discard(address, length);
    this.#open--;
    this.#openBytes -= length;
    const leaving = this.#quarantine[this.#oldest];
    this.#quarantine[this.#oldest] = region;
    this.#oldest = (this.#oldest + 1) % QUARANTINE;
    if (leaving === undefined) return;
    leaving.tenant!.forget();
    leaving.tenant = undefined;
    if (leaving.length === pages.size) this.#spare.push(leaving);
    else this.#release(leaving);
  }

  /** The tenant of the region that has `address` in it or in its guard page. */
  tenantAt(address: number): Tenant | undefined {
    for (const { address: start, length, tenant } of this.#all) {
      const end = start + length + this.#pages.size;
      if (address >= start && address < end) return tenant;
    }
  }

  #hasRoom(length: number, isCopy: boolean): boolean {
    if (this.#open === this.#nextCount && this.#open < this.#budget) {
      this.#nextCount += COUNT_EVERY;
      if (!this.#pages.hasMappingsToSpare()) this.#budget = this.#open;
    }
    return this.#open < this.#budget + (isCopy ? EXTRA_FOR_COPIES : 0) &&
      this.#openBytes + length <= MOST_BYTES;
  }

  #reserve(length: number): Region<Tenant> | undefined {
    const address = this.#pages.reserve(length + this.#pages.size);
    if (address === 0) return undefined;
    const buffer = viewMemory(BigInt(address), length);
    const region = { address, length, buffer, tenant: undefined };
    this.#all.add(region);
    return region;
  }

  #release(region: Region<Tenant>): void {
    this.#all.delete(region);
    this.#pages.release(region.address, region.length + this.#pages.size);
  }
}
