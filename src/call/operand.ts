/**
 * Turns JS values into what a route passes on to C.
 *
 * @module
 */

import type { Site } from "../memory/site.ts";
import {
  emitAllocate,
  emitPassable,
  emitPrepare,
  placeIn,
} from "../types/accessors.ts";
import type { Code } from "../types/code.ts";
import {
  BLOCK,
  OFFSET,
  type Place,
  RECORD,
  type Type,
} from "../types/model.ts";
import { type Accepted, Scalar } from "../types/scalar.ts";
import type { CheckedParameter } from "./signature.ts";
import { addressOf, type Bytes, emitZero } from "./transfer.ts";
import type { Workspace } from "./workspace.ts";

/** A checked value on its way to C: a raw scalar, or bytes in memory. */
export interface Operand extends Partial<Accepted> {
  readonly type: Type;
  /** Where an aggregate is. */
  readonly bytes?: Bytes;
  /** For `c.out` and `c.inout`, where C leaves the value. */
  readonly storage?: Place;
}

/** The identifier that keeps an operand's memory alive, if it has any. */
export function keeperOf({ block, keeper }: Operand): string | undefined {
  return block ?? keeper;
}

/** Checks one argument; `value` is undefined for `c.out`. */
export function emitOperand(
  code: Code,
  { type, directed }: CheckedParameter,
  value: string | undefined,
  site: Site,
  workspace: Workspace,
): Operand {
  if (directed !== undefined) {
    return {
      type,
      ...emitStorage(code, directed.type, value, site, workspace),
    };
  }
  return type instanceof Scalar
    ? { type, ...type.emitArgument(code, value!, site, workspace) }
    : emitAggregate(code, type, value!, site);
}

function emitStorage(
  code: Code,
  type: Type,
  value: string | undefined,
  site: Site,
  workspace: Workspace,
): Omit<Operand, "type"> {
  // A view, or what a pointer refers to, has to outlive the call.
  const lasts = type.holdsPointers || !(type instanceof Scalar);
  const storage = lasts
    ? emitAllocate(code, "out", type)
    : workspace.reserve(type.size);
  if (value !== undefined) type.emitFill(code, storage, value, site);
  else if (!lasts) emitZero(code, storage, type.size);
  if (value !== undefined && type.holdsPointers) {
    emitPassable(code, storage.block, code.constant(site, "site"));
  }
  const address = lasts ? addressOf(storage) : workspace.addressOf(storage);
  const raw = code.define("raw", address);
  return { raw, storage, block: lasts ? storage.block : undefined };
}

/** Finds the bytes of a struct or union: a view's own, or a plain object's copy. */
export function emitAggregate(
  code: Code,
  type: Type,
  value: string,
  site: Site,
): Operand {
  const block = code.variable("block"), offset = code.variable("offset");
  const isView = `${value}?.[${code.constant(RECORD, "RECORD")}] === ${
    code.constant(type, "type")
  }`;
  code.block(`if (${isView})`, (): void => {
    code.line(
      `${block} = ${value}[${code.constant(BLOCK, "BLOCK")}]();`,
      `${offset} = ${value}[${code.constant(OFFSET, "OFFSET")}]();`,
    );
    emitPrepare(code, block, site);
  });
  code.block("else", (): void => {
    const copy = emitAllocate(code, "copy", type);
    code.line(`${block} = ${copy.block};`, `${offset} = ${copy.offset};`);
    type.emitFill(code, placeIn(block, offset), value, site);
  });
  if (type.holdsPointers) {
    emitPassable(code, block, code.constant(site, "site"));
  }
  // Taken now: a getter in a later argument may dispose the block.
  const bytes = { view: code.define("view", `${block}.view`), offset };
  return { type, bytes, block: type.holdsPointers ? block : undefined };
}

/** The bytes of any operand; a scalar is first stored in `spare`. */
export function emitBytes(
  code: Code,
  { type, raw, bytes }: Operand,
  spare: () => Bytes,
): Bytes {
  if (bytes !== undefined) return bytes;
  const place = spare();
  (type as Scalar).emitStoreWord(code, place.view, place.offset, raw!);
  return place;
}
