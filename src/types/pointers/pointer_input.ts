/**
 * What may stand for a `T *`.
 *
 * @module
 */

import type { Site } from "../../errors/site.ts";
import { checkStorable } from "../../lifetime/passing.ts";
import { allocate } from "../../memory/allocate.ts";
import {
  bufferAddress,
  bufferBlock,
  checkAttached,
} from "../../memory/buffer.ts";
import {
  ADDRESS,
  BLOCK,
  ELEMENT,
  isArrayView,
  isPointer,
  OFFSET,
  type Passable,
  recordOf,
  TARGET,
  type Type,
  type TypedArrayClass,
} from "../model.ts";
import { tooShort } from "../records/array_view.ts";
import { NULL_REFERENCE, type Reference, referenceTo } from "./address.ts";
import { remedyFor, SHARE_DESCRIPTOR } from "./remedies.ts";

const BYTES = ["char", "i8", "u8"];

/** Whether a pointer to `type` is for raw data, and so may be to none at all. */
export function isRawData({ representation }: Type): boolean {
  return representation === "void" || BYTES.includes(representation);
}

/** Whether memory that holds `given` may be used as `wanted`. */
export function interchangeable(wanted: Type, given: Type): boolean {
  const a = wanted.representation, b = given.representation;
  if (a === b) return true;
  if (a === "char" || b === "char") {
    return BYTES.includes(a) && BYTES.includes(b);
  }
  if (a === "void*" || b === "void*") return a.endsWith("*") && b.endsWith("*");
  // Pointers to the byte types mix as the byte types do.
  return a.endsWith("*") && b.endsWith("*") &&
    (a === "char*" || b === "char*") &&
    BYTES.includes(a.slice(0, -1)) && BYTES.includes(b.slice(0, -1));
}

function pointsTo(wanted: Type, given: Type): boolean {
  if (wanted.representation === "void" || interchangeable(wanted, given)) {
    return true;
  }
  // This is how `T (*)[]` is declared.
  if (wanted.size === 0 && wanted.element && given.element) {
    return interchangeable(wanted.element, given.element);
  }
  return given.element !== undefined
    ? pointsTo(wanted, given.element)
    : given.bases.some((base) =>
      wanted.shape?.kind === "record" && pointsTo(wanted, base)
    );
}

/** The rules of one pointer type, for the values that have no fast path. */
export class PointerInput {
  readonly #arrays: readonly TypedArrayClass[];
  readonly #untyped: boolean;

  /**
   * @param room The bytes that C may use without being told a length.
   * @param alternative Anything else that the caller accepts, for messages.
   * @param takesEmpty Whether an empty typed array will do, whatever `room` is.
   */
  constructor(
    readonly target: Type,
    readonly room: number = isRawData(target) ? 0 : target.size,
    readonly alternative: string = "",
    readonly takesEmpty: boolean = false,
  ) {
    this.#arrays = target.part.typedArrays;
    this.#untyped = target.representation === "void";
  }

  /** Checks a value that C will use `room` bytes of; without that, one for a field. */
  reference(value: unknown, site: Site, room?: number): Reference {
    if (value === null) return NULL_REFERENCE;
    const buffer = this.buffer(value, site);
    if (buffer === undefined) {
      const passable = this.passable(value, site);
      const block = passable[BLOCK]();
      if (room !== undefined) {
        return { block, address: passable[ADDRESS](room, site) };
      }
      checkStorable(block, site);
      return { block, address: block.addressOf(passable[OFFSET]()) };
    }
    return referenceTo(
      buffer.byteLength > 0
        ? bufferBlock(buffer, site)
        : allocate(Math.max(16, this.room), 16),
    );
  }

  /** `value` if it is a suitable buffer; undefined if it is no buffer at all. */
  buffer(value: unknown, site: Site): ArrayBufferView | undefined {
    if (!ArrayBuffer.isView(value)) {
      // `instanceof` is slow on these, whose prototypes end in a proxy.
      if (isPointer(value) || isArrayView(value)) return undefined;
      const whole = value instanceof ArrayBuffer ||
        value instanceof SharedArrayBuffer;
      if (!whole || !this.#untyped) return undefined;
      checkAttached(value, site);
      return this.buffer(new Uint8Array(value), site);
    }
    if (!this.#untyped && !this.#holds(value)) throw this.#refusal(value, site);
    if (value instanceof DataView) checkAttached(value.buffer, site);
    const { byteLength } = value;
    if (byteLength === 0) checkAttached(value.buffer, site);
    if (byteLength < this.room && !(byteLength === 0 && this.takesEmpty)) {
      throw tooShort(value, this.room, site);
    }
    return value;
  }

  /** Whether `value` is a typed array, pointer or array view of a suitable type. */
  takes(value: unknown): boolean {
    return ArrayBuffer.isView(value)
      ? this.#holds(value)
      : this.#pointsRight(value);
  }

  #pointsRight(value: unknown): boolean {
    const given = isPointer(value)
      ? value[TARGET]
      : isArrayView(value)
      ? value[ELEMENT]
      : undefined;
    return given !== undefined && pointsTo(this.target, given);
  }

  #holds(array: ArrayBufferView): boolean {
    for (const Class of this.#arrays) if (array instanceof Class) return true;
    return false;
  }

  /** `value`, which must be a pointer or array view of a suitable type. */
  passable(value: unknown, site: Site): Passable {
    if (this.#pointsRight(value)) return value as Passable;
    throw this.#refusal(value, site);
  }

  #refusal(value: unknown, site: Site): TypeError {
    const array = (isRawData(this.target) ? Uint8Array : this.#arrays[0])?.name;
    const required = this.#untyped
      ? `${this.alternative}a pointer, holder, array view, buffer or null`
      : `${this.alternative}a pointer, holder or array view of ${this.target}${
        array === undefined ? "" : `, a ${array}`.replace(", a I", ", an I")
      } or null`;
    return site.mismatch(value, required, this.#remedy(value));
  }

  #remedy(value: unknown): string | undefined {
    const record = recordOf(value);
    if (record === undefined) return remedyFor(value, this.target);
    if (pointsTo(this.target, record)) {
      return "use ref(view) to pass its address";
    }
    return `${record}` === `${this.target}`
      ? SHARE_DESCRIPTOR
      : "use ref(view).cast(type) if that is intended";
  }
}

/** Zeroed memory that stands in for empty buffers, by its size. */
const standIns = new Map<number, Reference>();

/**
 * The address of a checked buffer. An empty one must not arrive as NULL, and C may
 * still read `room` bytes there.
 */
export function addressOfBuffer(buffer: ArrayBufferView, room = 0): bigint {
  if (buffer.byteLength > 0) return bufferAddress(buffer);
  if (!standIns.has(room)) {
    standIns.set(room, referenceTo(allocate(Math.max(16, room), 16)));
  }
  const { block, address } = standIns.get(room)!;
  block!.view.setUint8(block!.start, 0);
  return address;
}
