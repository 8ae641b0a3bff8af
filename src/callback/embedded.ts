/**
 * Plain functions that are stored in fields. Each lives as long as its anchor, which
 * the fields keep. The collector cannot help a loop that never yields, so within one
 * turn a function has one anchor, and those that were overwritten are released here.
 *
 * @module
 */

import { showName } from "../errors/brief.ts";
import { lateUse } from "../errors/late_use.ts";
import {
  dispose,
  endAtCollection,
  type Lifetime,
} from "../lifetime/release.ts";
import type { Block } from "../memory/block.ts";
import type { CallbackPool } from "./pool.ts";
import type { Handler } from "./slot.ts";

/** C may have copied a field, so its function outlasts this many later ones. */
const GRACE = 256;

/** The functions in the fields of one function pointer type. */
export class EmbeddedCallbacks {
  /** Those of this turn. A WeakRef would keep each until the turn's end. */
  #young = new Map<Handler, Young>();
  readonly #overwritten = new Set<Block>();

  constructor(readonly pool: CallbackPool, readonly type: string) {}

  anchorOf(handler: Handler): Block {
    const known = this.#young.get(handler);
    if (known !== undefined) return known.anchor;
    if (this.#young.size === 0) queueMicrotask(() => this.#age());
    const cell: Cell = { deref: () => handler };
    const anchor = this.pool.store(callThrough(cell, this.type));
    anchor.retained = handler;
    (anchor.lifetime as Lifetime).onUnheld = this.#overwrite;
    this.#young.set(handler, { anchor, cell });
    return anchor;
  }

  readonly #overwrite = (anchor: Block): void => {
    const handler = anchor.retained as Handler;
    if (this.#young.get(handler)?.anchor !== anchor) return;
    if (this.#overwritten.add(anchor).size <= GRACE) return;
    const [oldest] = this.#overwritten;
    this.#overwritten.delete(oldest);
    const { fields, onUnheld } = oldest.lifetime as Lifetime;
    if (fields > 0 || onUnheld === undefined) return;
    this.#young.delete(oldest.retained as Handler);
    dispose(oldest);
  };

  /** Slots last for good, and a function may well refer to the struct that holds it. */
  #age(): void {
    for (const [handler, { anchor, cell }] of this.#young) {
      cell.deref = WeakRef.prototype.deref.bind(new WeakRef(handler));
      endAtCollection(anchor);
    }
    this.#young = new Map();
    this.#overwritten.clear();
  }
}

interface Cell {
  deref: () => Handler | undefined;
}

interface Young {
  readonly anchor: Block;
  readonly cell: Cell;
}

function callThrough(cell: Cell, type: string): Handler {
  return (...args): unknown => {
    const handler = cell.deref();
    if (handler !== undefined) return handler(...args);
    throw lateUse(
      `Cannot run the callback ${
        showName(type)
      }: the field that held it has been collected; make it with the type's callback method`,
    );
  };
}
