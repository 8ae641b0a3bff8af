/**
 * Turns JS values into what a route passes on to C.
 *
 * @module
 */

import type { PortableSlot } from "../abi/portable.ts";
import { Site } from "../errors/site.ts";
import { emitAllocate, emitPassable } from "../types/accessors.ts";
import { Aggregate } from "../types/records/aggregate.ts";
import type { Code } from "../codegen/code.ts";
import {
  BLOCK,
  BYTES,
  OFFSET,
  type Place,
  RECORD,
  type Type,
} from "../types/model.ts";
import { type Accepted, type Length, Scalar } from "../types/scalars/scalar.ts";
import type { CheckedParameter } from "./signature.ts";
import {
  addressOf,
  emitCopy,
  emitZero,
  type RawPlace,
} from "./routes/transfer.ts";
import type { Workspace } from "./workspace.ts";
import { memoryHooks } from "../memory/hooks.ts";

/** A checked value on its way to C: a raw scalar, or bytes in memory. */
export interface Operand extends Partial<Accepted> {
  readonly type: Type;
  /** Where an aggregate is. */
  readonly bytes?: RawPlace;
  /** In place of `bytes`, the identifier of what has been read for each slot. */
  readonly parts?: ReadonlyMap<PortableSlot, string>;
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
  length?: Length,
): Operand {
  if (directed !== undefined) {
    return {
      type,
      ...emitStorage(code, directed.type, value, site, workspace),
    };
  }
  return type instanceof Scalar
    ? { type, ...type.emitArgument(code, value!, site, workspace, length) }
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
  const outlivesCall = type.holdsPointers || !(type instanceof Scalar);
  // Scratch memory cannot be guarded.
  if (outlivesCall || memoryHooks.allocate) {
    const use = new Site(site.action, site.subject);
    use.temporary = !outlivesCall;
    const storage = emitAllocate(code, "out", type, { type, site: use });
    const { block } = storage;
    if (value !== undefined) type.emitFill(code, storage, value, site);
    if (value !== undefined && type.holdsPointers) {
      emitPassable(code, block, code.constant(site, "site"));
    }
    return { raw: code.define("raw", addressOf(storage)), storage, block };
  }
  const storage = { ...workspace.reserve(type.size), block: "null" };
  if (value === undefined) emitZero(code, storage, type.size);
  else type.emitFill(code, storage, value, site);
  return { raw: code.define("raw", workspace.addressOf(storage)), storage };
}

/** Finds the bytes of a struct or union: a view's own, or a plain object's copy. */
export function emitAggregate(
  code: Code,
  type: Type,
  value: string,
  site: Site,
): Operand {
  const emitCopyOf = (given: string): Place => {
    const place = emitAllocate(code, "copy", type);
    type.emitFill(code, place, given, site);
    return place;
  };
  if (!(type instanceof Aggregate)) return { type, bytes: emitCopyOf(value) };
  const copy = code.outline(
    "copyOf",
    () => type.emitRead(code, emitCopyOf("value"), site),
  );
  const record = code.constant(RECORD, "RECORD"),
    at = code.constant(site, "site");
  const source = code.define(
    "source",
    `${value}?.[${record}] === ${
      code.constant(type, "type")
    } ? ${value} : ${copy}(${value})`,
  );
  // Taken now: a getter in a later argument may dispose the block.
  const bytes = {
    view: code.define(
      "view",
      `${source}[${code.constant(BYTES, "BYTES")}](${at})`,
    ),
    offset: code.define(
      "offset",
      `${source}[${code.constant(OFFSET, "OFFSET")}]()`,
    ),
  };
  if (!type.holdsPointers) return { type, bytes };
  const block = code.define(
    "block",
    `${source}[${code.constant(BLOCK, "BLOCK")}]()`,
  );
  emitPassable(code, block, at);
  return { type, bytes, block };
}

/**
 * Copies an operand that travels by reference, since C may change it, and gives an
 * expression for the copy's address. A block that it allocates is added to `blocks`.
 */
export function emitReference(
  code: Code,
  operand: Operand,
  workspace: Workspace,
  blocks: string[],
): string {
  const { type } = operand;
  const aligned = type.align > 16
    ? emitAllocate(code, "copy", type)
    : undefined;
  const copy = aligned ?? workspace.reserve(type.size);
  if (aligned !== undefined) blocks.push(aligned.block);
  const bytes = emitBytes(code, operand, () => workspace.reserve(16));
  emitCopy(code, copy, bytes, type.size);
  return aligned ? addressOf(aligned) : workspace.addressOf(copy);
}

/** The bytes of any operand; a scalar is first stored in `spare`. */
export function emitBytes(
  code: Code,
  { type, raw, bytes }: Operand,
  spare: () => RawPlace,
): RawPlace {
  if (bytes !== undefined) return bytes;
  const place = spare();
  (type as Scalar).emitStoreWord(code, place.view, place.offset, raw!);
  return place;
}
