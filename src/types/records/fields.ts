/**
 * What a struct's field list takes besides plain types, and how each kind of
 * field is read and written.
 *
 * @module
 */

import type { MemberDeclaration } from "../../abi/layout.ts";
import { arrayShape } from "../../abi/shape.ts";
import {
  readBits,
  readWideBits,
  writeBits,
  writeWideBits,
} from "../../memory/bits.ts";
import type { Block } from "../../memory/block.ts";
import { Site } from "../../errors/site.ts";
import { Bool } from "../scalars/bool.ts";
import type { Code } from "../../codegen/code.ts";
import { Integer } from "../scalars/integer.ts";
import {
  type AnyPointer,
  checkedCount,
  type Place,
  storableType,
  type Type,
} from "../model.ts";
import { pointerInto } from "../pointers/pointer_base.ts";

/** How one field is read and written; any type will do as one. */
export type Access = Pick<
  Type,
  | "emitRead"
  | "emitWrite"
  | "emitFill"
  | "toPlain"
  | "holdsPointers"
  | "holdsText"
  | "pointerOffsets"
  | "toString"
>;

/** A field that is more than its type. */
export class SpecialField {
  /** The complaint if it is used where a type is needed. */
  readonly misplaced: string;

  constructor(
    readonly kind: "bits" | "anonymous" | "aligned" | "flexible",
    readonly type: Type,
    readonly declaration: MemberDeclaration,
  ) {
    const made = kind === "flexible" ? "c.array without a length" : `c.${kind}`;
    this.misplaced =
      `is ${made}, which can only be a field of a struct or union`;
  }
}

/** Another name for the field at a path such as `a.b`. */
export class Alias {
  readonly misplaced =
    "is c.alias, which can only be a field of a struct or union";
  readonly type: Type;
  readonly path: readonly string[];

  constructor(type: unknown, path: unknown) {
    const action = "declare an alias";
    this.type = storableType(type, action, "the type");
    if (typeof path !== "string") {
      throw new Site(action, "the path").mismatch(
        path,
        'a string such as "a.b"',
      );
    }
    this.path = path.split(".");
  }
}

/** Declares a bitfield. */
export function bitField(
  type: unknown,
  width: unknown,
  unnamed: boolean,
): SpecialField {
  const action = "declare a bitfield";
  if (!(type instanceof Integer || type instanceof Bool)) {
    throw new Site(action, "the type")
      .mismatch(type, "an integer, bool or enum type");
  }
  const bitWidth = checkedCount(width, action, "the width");
  const most = type.representation === "bool" ? 1 : type.size * 8;
  if (bitWidth > most) {
    throw new Site(action, "the width", type)
      .outOfRange(width, `at most ${most}`);
  }
  return new SpecialField("bits", type, {
    shape: type.shape!,
    bitWidth,
    unnamed: unnamed || bitWidth === 0,
  });
}

/** Declares an anonymous struct or union member. */
export function anonymousField(given: unknown): SpecialField {
  const action = "declare an anonymous member";
  const type = storableType(given, action, "the type");
  if (type.shape!.kind !== "record") {
    throw new Site(action, "the type").mismatch(given, "a struct or union");
  }
  return new SpecialField("anonymous", type, { shape: type.shape! });
}

/** Declares a field with a raised alignment. */
export function alignedField(given: unknown, align: unknown): SpecialField {
  const action = "declare an aligned field";
  const type = storableType(given, action, "the type");
  return new SpecialField("aligned", type, {
    shape: type.shape!,
    align: checkedCount(align, action, "the alignment"),
  });
}

/** Declares a flexible array member. */
export function flexibleField(element: Type): SpecialField {
  return new SpecialField("flexible", element, {
    shape: arrayShape(element.shape!, null),
  });
}

/** A field with no address in it, whose value is already plain. */
abstract class PlainAccess implements Access {
  readonly holdsPointers = false;
  readonly holdsText = false;

  abstract emitRead(code: Code, place: Place, site: Site): string;
  abstract emitWrite(code: Code, place: Place, value: string, site: Site): void;

  emitFill(code: Code, place: Place, value: string, site: Site): void {
    this.emitWrite(code, place, value, site);
  }

  pointerOffsets(): number[] {
    return [];
  }

  toPlain(value: unknown): unknown {
    return value;
  }
}

/** A bitfield whose first bit is bit `shift` of its first byte. */
export class BitAccess extends PlainAccess {
  readonly #type: Integer | Bool;
  readonly #signed: boolean;
  readonly #short: boolean;

  constructor(type: Type, readonly shift: number, readonly width: number) {
    super();
    this.#type = type instanceof Integer ? type.narrowed(width) : type as Bool;
    this.#signed = this.#type instanceof Integer && this.#type.traits.signed;
    this.#short = type.size <= 4 && shift + width <= 32;
  }

  emitRead(code: Code, { view, offset }: Place, site: Site): string {
    const { shift, width } = this;
    const read = this.#short ? readBits : readWideBits;
    let bits = code.call(read, view, offset, shift, width);
    if (this.#signed) {
      bits = this.#short
        ? `${bits} << ${32 - width} >> ${32 - width}`
        : `BigInt.asIntN(${width}, ${bits})`;
    }
    if (!this.#short && this.#type.size <= 4) bits = `Number(${bits})`;
    return this.#type.emitDecode(code, code.define("raw", bits), site);
  }

  emitWrite(code: Code, place: Place, value: string, site: Site): void {
    const { raw } = this.#type.emitAccept(code, value, site);
    const { view, offset } = place, { shift, width } = this;
    const write = this.#short
      ? code.call(writeBits, view, offset, shift, width, raw)
      : code.call(writeWideBits, view, offset, shift, width, `BigInt(${raw})`);
    code.line(`${write};`);
  }

  override toString(): string {
    return `${this.#type}`;
  }
}

/** A flexible array member, which reads as a pointer to its first element. */
export class FlexibleAccess extends PlainAccess {
  constructor(readonly element: Type) {
    super();
  }

  emitRead(code: Code, { block, offset }: Place): string {
    const element = code.constant(this.element, "type");
    return code.call(firstElement, element, block, offset);
  }

  emitWrite(code: Code, _place: Place, _value: string, site: Site): void {
    const message = site.message(
      "is a flexible array; give its elements to create or holder, or write through its pointer",
    );
    code.line(`throw new TypeError(${code.constant(message, "message")});`);
  }

  override toString(): string {
    return this.element.spell("[]");
  }
}

function firstElement(type: Type, block: Block, offset: number): AnyPointer {
  return pointerInto(type, block, block.addressOf(offset));
}
