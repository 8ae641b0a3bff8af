/**
 * Plain functions that are stored in fields. Each lives as long as its anchor, which
 * the fields keep alive.
 *
 * The collector cannot help a loop that never yields. So within one turn a function
 * has one anchor, and we release those that were overwritten, or that were only in
 * the copy of an argument.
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

/** C may have copied a field, so an overwritten function outlasts this many later ones. */
const KEPT_OVERWRITTEN = 256;

/** The same for a function in an argument. It is also the most that one call may have. */
const KEPT_IN_ARGUMENTS = 4096;

/** Those are released this many at a time, because finding the oldest in a Map is slow. */
const BATCH = 256;

/** The anchors of this turn that only arguments have had, oldest first, and who made each. */
const inArguments = new Map<Block, EmbeddedCallbacks>();

/** The functions in the fields of one function pointer type. */
export class EmbeddedCallbacks {
  /** Those of this turn. A WeakRef would keep each until the turn's end. */
  #young = new Map<Handler, Young>();
  readonly #overwritten = new Set<Block>();

  constructor(readonly pool: CallbackPool, readonly type: string) {}

  /** `temporary` says that the field is in the copy of an argument. */
  anchorOf(handler: Handler, temporary: boolean): Block {
    const known = this.#young.get(handler)?.anchor;
    const anchor = known ?? this.#store(handler);
    const onlyInArguments = known === undefined || inArguments.delete(known);
    if (temporary && onlyInArguments) inArguments.set(anchor, this);
    if (inArguments.size < KEPT_IN_ARGUMENTS + BATCH) return anchor;
    for (const [oldest, maker] of inArguments.entries().take(BATCH)) {
      inArguments.delete(oldest);
      maker.#release(oldest);
    }
    return anchor;
  }

  #store(handler: Handler): Block {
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
    if (this.#overwritten.add(anchor).size <= KEPT_OVERWRITTEN) return;
    const [oldest] = this.#overwritten;
    this.#overwritten.delete(oldest);
    if ((oldest.lifetime as Lifetime).fields === 0) this.#release(oldest);
  };

  #release(anchor: Block): void {
    const { onUnheld, ended } = anchor.lifetime as Lifetime;
    if (onUnheld === undefined || ended) return;
    this.#young.delete(anchor.retained as Handler);
    dispose(anchor);
  }

  /** Slots last for good, and a function may well refer to the struct that holds it. */
  #age(): void {
    for (const [handler, { anchor, cell }] of this.#young) {
      cell.deref = WeakRef.prototype.deref.bind(new WeakRef(handler));
      endAtCollection(anchor);
      inArguments.delete(anchor);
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
