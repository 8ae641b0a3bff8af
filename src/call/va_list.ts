/**
 * A `va_list` in JS. It keeps its own position and only reads C's memory, so C's
 * list stays as it was, and each call that it is passed to gets a `va_copy`.
 *
 * @module
 */

import { showName } from "../errors/brief.ts";
import type { Passing } from "../abi/assignment.ts";
import { disputeOverExtra } from "../abi/disputes.ts";
import { host, hostName } from "../abi/platform.ts";
import { integerShape } from "../abi/shape.ts";
import {
  type Extras,
  extrasAt,
  listRecordSize,
  nextOnStack,
  placeExtra,
  readListRecord,
  writeListRecord,
} from "../abi/va_list.ts";
import { Code } from "../codegen/code.ts";
import { lateUse } from "../errors/late_use.ts";
import { Site } from "../errors/site.ts";
import { allocate, copyBytes } from "../memory/allocate.ts";
import type { Block } from "../memory/block.ts";
import { locateForeign } from "../memory/foreign.ts";
import { placeIn } from "../types/accessors.ts";
import { INSPECT } from "../types/display.ts";
import {
  ADDRESS,
  BLOCK,
  declare,
  isPointer,
  PASSES_AS,
  storableType,
  type Type,
} from "../types/model.ts";
import {
  emitReference,
  NULL_REFERENCE,
  type Reference,
  referenceTo,
} from "../types/pointers/address.ts";
import {
  type Accepted,
  type CallContext,
  load,
  Scalar,
} from "../types/scalars/scalar.ts";
import { promote } from "./decay_and_promotion.ts";

const RECORD_SIZE = listRecordSize(host);
const ACTION = "read the next argument";
const LIST_SITE = new Site(ACTION, "the list");

/** The extra arguments that a callback got. */
export class VaList {
  /** C's own list until it is first used; undefined once the callback has returned. */
  #state: Extras | bigint | undefined;
  /** The copies that went to C as a `void *`, which keeps only the list alive. */
  #copies: Reference[] | undefined;

  constructor(state: Extras | bigint) {
    this.#state = state;
  }

  /** C's `va_arg`. */
  next(given: unknown): unknown {
    const extras = this.#extras(LIST_SITE);
    if (extras === null) throw new TypeError(LIST_SITE.message("is NULL"));
    const { type, promoted, read } = readerOf(given);
    const shape = promoted.shape!, next = { ...extras.next };
    const place = placeExtra(host, shape, next);
    const dispute = disputeOverExtra(host, shape, place);
    if (dispute !== null) {
      throw new TypeError(
        `Cannot ${ACTION} on ${hostName}: ${
          showName(type)
        } ${dispute}; use a C wrapper that passes it by pointer`,
      );
    }
    Object.assign(extras.next, next);
    return read(gather(extras, place, promoted));
  }

  /** A blocking call's `void *` takes it too, as a `va_list` may be declared. */
  get [PASSES_AS](): number {
    return -1;
  }

  [ADDRESS](_size: number, site: Site): bigint {
    const copy = VaList.copyForC(this, site, false);
    (this.#copies ??= []).push(copy);
    return copy.address;
  }

  /** Makes any later use an error. */
  static end(list: VaList): void {
    list.#state = undefined;
  }

  /** What C gets for `value`: a list of its own, at the same position. */
  static copyForC(value: unknown, site: Site, nonblocking: boolean): Reference {
    // A callback that declares its `va_list` as a `void *` gets C's own list.
    if (isPointer(value) && !value[BLOCK]().bounded) {
      return VaList.copyForC(
        new VaList(value[ADDRESS](0, site)),
        site,
        nonblocking,
      );
    }
    if (typeof value !== "object" || value === null || !(#state in value)) {
      throw site.mismatch(
        value,
        "the VaList that a callback received",
        "to give values from JS, call the variant of this function that takes ..., through .with(types)",
      );
    }
    const extras = value.#extras(site);
    if (nonblocking) {
      throw new TypeError(site.message(
        "ends when its callback returns, which a nonblocking call may outlast; make a blocking call",
      ));
    }
    if (extras === null) return NULL_REFERENCE;
    if (RECORD_SIZE === 0) return { block: null, address: nextOnStack(extras) };
    const record = allocate(RECORD_SIZE, 8);
    writeListRecord(host, viewOf(record), extras);
    return referenceTo(record);
  }

  #extras(site: Site): Extras | null {
    const state = this.#state;
    if (state === undefined) {
      throw lateUse(site.message(
        "ended when its callback returned; read the values before that",
      ));
    }
    if (typeof state !== "bigint") return state;
    if (state === 0n) return null;
    return this.#state = RECORD_SIZE === 0
      ? extrasAt(0n, 0n, state, { integer: 0, vector: 0, stack: 0 })
      : readListRecord(host, viewOf(copyFromC(state, RECORD_SIZE)));
  }

  [INSPECT](): string {
    return this.#state === undefined ? "[VaList, ended]" : "[VaList]";
  }
}

function viewOf({ view, start, end }: Block): DataView {
  return new DataView(view.buffer, view.byteOffset + start, end - start);
}

function copyFromC(
  address: bigint,
  size: number,
  to: Block = allocate(size, 8),
  at = 0,
): Block {
  const { block, offset } = locateForeign(address, size);
  copyBytes(to.view, to.start + at, block.prepare(LIST_SITE), offset, size);
  return to;
}

/** Copies the value at `place` to new memory. */
function gather(
  extras: Extras,
  place: Passing,
  { size, align }: Pick<Type, "size" | "align">,
): Block {
  const copy = allocate(size, align);
  if (place.kind === "stack") {
    copyFromC(extras.stack + BigInt(place.offset), size, copy);
  } else if (place.kind === "reference") {
    const { view, start } = gather(extras, place.at, integerShape(8));
    copyFromC(view.getBigUint64(start, true), size, copy);
  } else if (place.kind === "registers") {
    for (const piece of place.pieces) {
      const saved = piece.bank === "integer"
        ? extras.integers + BigInt(8 * piece.index)
        : extras.vectors + BigInt(16 * piece.index);
      copyFromC(saved, piece.size, copy, piece.offset);
    }
  }
  return copy;
}

/** How `next` reads one type. */
interface Reader {
  readonly type: Type;
  /** What it travels as. */
  readonly promoted: Type;
  read(copy: Block): unknown;
}

const readers = new WeakMap<object, Reader>();

function readerOf(given: unknown): Reader {
  let reader = readers.get(given as object);
  if (reader !== undefined) return reader;
  const type = storableType(given, ACTION, "the type");
  const site = new Site(ACTION, "the value", type);
  if (type.element !== undefined) {
    throw new TypeError(
      site.message("is an array, which C passes as a pointer; use c.ptr"),
    );
  }
  const code = new Code(), promoted = promote(type);
  const place = placeIn("copy", "copy.start");
  code.block("return function read(copy)", () => {
    // A promoted integer still starts with its own bytes, and a float does not.
    const value = type instanceof Scalar && type.native === "f32"
      ? `Math.fround(${load("f64", place.view, place.offset)})`
      : type.emitRead(code, place, site);
    code.line(`return ${value};`);
  }, "};");
  readers.set(type, reader = { type, promoted, read: code.run("next") });
  return reader;
}

/** `c.vaList` as a parameter, where it is an address on every platform. */
export class VaListParameter extends Scalar {
  readonly representation: string = "va_list";

  constructor() {
    super(integerShape(8), "u64");
  }

  spell(declarator: string): string {
    return declare("va_list", declarator);
  }

  emitAccept(code: Code, value: string, site: Site): Accepted {
    return this.emitArgument(code, value, site, { nonblocking: false });
  }

  override emitArgument(
    code: Code,
    value: string,
    site: Site,
    { nonblocking }: Pick<CallContext, "nonblocking">,
  ): Accepted {
    const at = code.constant(site, "site");
    return emitReference(
      code,
      code.call(VaList.copyForC, value, at, `${nonblocking}`),
    );
  }

  override emitDecode(code: Code, raw: string): string {
    return `new ${code.constant(VaList, "VaList")}(${raw})`;
  }
}
