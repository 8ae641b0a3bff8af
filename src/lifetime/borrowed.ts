/**
 * What JS has stored in memory that C lends it. Nobody says when that is freed, so
 * it cannot be swept: only the page of a field that is being written is safe to read.
 *
 * - A target stays until JS overwrites the field that holds it.
 * - There is at most one target for each field.
 *
 * @module
 */

import { covers, loadAddress } from "../memory/address_index.ts";
import { locateForeign } from "../memory/foreign.ts";
import { nodeOf } from "./graph.ts";
import { afterCallsUsing, share } from "./reach.ts";
import { PAGE, Retained, SWEEPING, type Target } from "./retained.ts";

class BorrowedMemory extends Retained {
  override add(target: Target): void {
    super.add(target);
    share(target.block);
  }

  vacate(field: number, address: number): void {
    const hint = this.byField.get(field);
    if (hint === undefined) return this.#freeArrival(field, address);
    this.byField.delete(field);
    const freed = covers(hint, address) ? hint : this.#follow(hint, address);
    if (freed !== undefined) this.loose.push(freed);
  }

  settle(): void {
    for (const target of this.loose.splice(0)) {
      const { block, since } = target;
      // The action keeps the block from being collected until then.
      afterCallsUsing(nodeOf(block), { since, shared: true }, () => block);
      this.drop(target);
    }
  }

  /** Frees the target that C has moved to `field` from another in its page, if it has. */
  #freeArrival(field: number, address: number): void {
    const arrived = address === 0 ? undefined : this.find(address);
    if (!arrived || !this.isFiled(arrived)) return;
    const page = field - field % PAGE, origin = arrived.field;
    if (origin < page || origin + 8 > page + PAGE) return;
    const { block, offset } = locateForeign(BigInt(origin), 8);
    // Any other address may be the same pointer, advanced to the end.
    if (loadAddress(block.prepare(SWEEPING), offset) !== 0) return;
    this.byField.delete(origin);
    this.loose.push(arrived);
  }

  /** C has put `address` in the place of `moved`. Refiles that, and gives what is now free. */
  #follow(moved: Target, address: number): Target | undefined {
    const page = moved.field - moved.field % PAGE;
    const { block, offset } = locateForeign(BigInt(page), PAGE);
    const view = block.prepare(SWEEPING);
    const wordAt = (field: number): number =>
      loadAddress(view, offset + field - page);
    const inPage = (field: number): boolean =>
      field >= page && field + 8 <= page + PAGE;
    // Trading places keeps a target for each field of a sorted array.
    const arrived = address === 0 ? undefined : this.find(address);
    if (arrived && this.isFiled(arrived)) {
      const { field } = arrived;
      if (!inPage(field) || !covers(arrived, wordAt(field))) {
        return this.#refile(moved, field);
      }
    }
    // Each target that is found displaces the one that C took its place from.
    let homeless: Target | undefined = moved;
    const origin = moved.field;
    for (let field = page + origin % 8; homeless && inPage(field); field += 8) {
      const hint = this.byField.get(field), word = wordAt(field);
      if (field === origin || !covers(homeless, word)) continue;
      if (hint !== undefined && covers(hint, word)) continue;
      homeless = this.#refile(homeless, field);
      field = page + origin % 8 - 8;
    }
    return homeless;
  }

  #refile(target: Target, field: number): Target | undefined {
    const displaced = this.byField.get(field);
    this.byField.set(target.field = field, target);
    return displaced;
  }
}

/** The targets of all fields in borrowed memory, by their addresses. */
export const borrowedMemory: Retained = new BorrowedMemory(0n);
