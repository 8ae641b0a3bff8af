/**
 * What every descriptor, pointer and view is on the inside.
 *
 * @module
 */

import type { Shape } from "../abi/shape.ts";
import { BLOCK, type Block, type Located, OFFSET } from "../memory/block.ts";
import type { Location } from "../memory/foreign.ts";
import type { OwnerSet } from "../memory/owner_set.ts";
import { kindInOtherCopy } from "../errors/other_copy.ts";
import { Site } from "../errors/site.ts";
import type { Code } from "../codegen/code.ts";

export { BLOCK, type Located, OFFSET };

/** Marks a descriptor. */
export const IS_TYPE: unique symbol = Symbol("isType");
/** On a pointer, the descriptor pointed to. */
export const TARGET: unique symbol = Symbol("target");
/** On an array view, the descriptor of its elements. */
export const ELEMENT: unique symbol = Symbol("element");
/** On a struct or union view, its descriptor. */
export const RECORD: unique symbol = Symbol("record");
/**
 * A struct view's only own property: all that `{ ...view }` copies. Every copy of
 * Holdfast has the same one, so that none takes that for an empty plain object.
 */
export const SPREAD: unique symbol = Symbol.for(
  "fields are not copied by spreading; use toObject",
);
/** On a pointer or array view, the {@linkcode representationKey} of its elements. */
export const PASSES_AS: unique symbol = Symbol("passesAs");
/** The method that checks a struct or union view, and gives its block's view. */
export const BYTES: unique symbol = Symbol("bytes");
/** The method that checks a pointer or array view, and gives C its address. */
export const ADDRESS: unique symbol = Symbol("address");
/** The method that tells a holder or owning pointer from a derived one. */
export const OWNS: unique symbol = Symbol("owns");
/** The method that gives a pointer another block for the same address. */
export const RELOCATE: unique symbol = Symbol("relocate");

/** A pointer or array view. */
export interface Passable extends Located {
  readonly [PASSES_AS]: number;
  /** Throws unless at least `size` bytes are there for C to use. */
  [ADDRESS](size: number, site: Site): bigint;
}

/** A pointer, as the rest of the library sees it. */
export interface AnyPointer extends Passable {
  readonly [TARGET]: Type;
  [OWNS](): boolean;
  [RELOCATE](location: Location): void;
  readonly address: bigint;
  value: unknown;
  add(count: unknown): AnyPointer;
}

/** The generated class of the pointers to one type. */
export interface PointerClass {
  new (
    block: Block,
    offset: number,
    address: bigint,
    owns: boolean,
  ): AnyPointer;
  readonly prototype: object;
  /** A borrowed pointer into C's memory, which holds `owners`; null for NULL. */
  foreign(address: bigint, owners?: OwnerSet | null): AnyPointer | null;
}

/** An array view, as the rest of the library sees it. */
export interface AnyArrayView extends Passable, Iterable<unknown> {
  readonly [ELEMENT]: Type;
  readonly length: number;
  at(index: number): unknown;
}

/** The generated class of the array views of one element type. */
export type ArrayViewClass = new (
  block: Block,
  offset: number,
  length: number,
) => AnyArrayView;

/** Where a value is, as expressions in generated code. */
export interface Place {
  readonly block: string;
  /** The block's view, ready for use. */
  readonly view: string;
  readonly offset: string;
}

/** The constructor of a typed array. */
export type TypedArrayClass = new (
  buffer: ArrayBuffer,
) => ArrayBufferView & ArrayLike<unknown>;

/** A C type: its layout, and the code that checks, reads and writes it. */
export interface Type {
  readonly [IS_TYPE]: true;
  /** Undefined for what cannot be stored: void and opaque types. */
  readonly shape: Shape | undefined;
  readonly size: number;
  readonly align: number;
  /** Equal for types that are interchangeable in memory. */
  readonly representation: string;
  /** The typed arrays that hold this type, the natural one first. */
  readonly typedArrays: readonly TypedArrayClass[];
  /** For an array type, what it decays to a pointer to. */
  readonly element?: Type;
  /** The scalars that an array or complex number is a row of, however deep; else the type itself. */
  readonly part: Type;
  /** The structs and unions that a value begins with, not counting their own. */
  readonly bases: readonly Type[];
  /** Whether a value has an address in it. */
  readonly holdsPointers: boolean;
  /** Whether reading a value follows an address. */
  readonly holdsText: boolean;
  /** For a type with no shape, what to say where it would be stored, if not the usual. */
  readonly unstorable?: string;
  /** The pointer class, once {@linkcode Type.pointers} has made it. */
  readonly pointerClass: PointerClass | undefined;
  pointers(): PointerClass;
  arrayViews(): ArrayViewClass;
  /** The offsets of the addresses in a value. */
  pointerOffsets(): number[];
  /** The C declaration of `declarator` with this type. */
  spell(declarator: string): string;
  toString(): string;
  /** Gives an expression for the JS value at `place`. */
  emitRead(code: Code, place: Place, site: Site): string;
  /** Checks all of `value`, then stores it at `place`. */
  emitWrite(code: Code, place: Place, value: string, site: Site): void;
  /** As `emitWrite`, into zeroed memory that an error may leave half written. */
  emitFill(code: Code, place: Place, value: string, site: Site): void;
  /** Copies what `emitRead` gave to plain data. */
  toPlain(value: unknown): unknown;
}

/** Whether `value` is a descriptor. */
export function isType(value: unknown): value is Type {
  return (value as Type | undefined)?.[IS_TYPE] === true;
}

/** Whether `value` is a pointer. */
export function isPointer(value: unknown): value is AnyPointer {
  return (value as AnyPointer | undefined)?.[TARGET] !== undefined;
}

/** Whether `value` is an array view. */
export function isArrayView(value: unknown): value is AnyArrayView {
  return (value as AnyArrayView | undefined)?.[ELEMENT] !== undefined;
}

/** The descriptor of a struct or union view; undefined for anything else. */
export function recordOf(value: unknown): Type | undefined {
  return (value as { [RECORD]?: Type } | undefined)?.[RECORD];
}

const keys = new Map<string, number>();

/** A type's representation as a number, which generated code can compare. */
export function representationKey({ representation }: Type): number {
  if (!keys.has(representation)) keys.set(representation, keys.size);
  return keys.get(representation)!;
}

let identities = 0;

/** A representation that no other type has. */
export function uniqueRepresentation(): string {
  return `#${identities++}`;
}

/** Checks that a user's argument is a descriptor. */
export function checkedType(
  value: unknown,
  action: string,
  subject: string,
): Type {
  if (isType(value)) return value;
  const misplaced = (value as { misplaced?: unknown } | undefined)?.misplaced;
  const site = new Site(action, subject);
  throw typeof misplaced === "string" && !kindInOtherCopy(value)
    ? new TypeError(site.message(misplaced))
    : site.mismatch(value, "a type descriptor such as c.int");
}

/** Checks that a user's argument is the descriptor of a type that has a size. */
export function storableType(
  value: unknown,
  action: string,
  subject: string,
): Type {
  const type = checkedType(value, action, subject);
  if (type.shape !== undefined) return type;
  throw new TypeError(
    new Site(action, subject, type).message(
      type.unstorable ?? "has no size; use c.ptr to it",
    ),
  );
}

/** Checks the name of a struct, union, enum or opaque type. */
export function checkedName(name: unknown, kind: string): string {
  if (typeof name === "string") return name;
  throw new Site(`declare ${kind}`, "the name").mismatch(name, "a string");
}

/** Checks an index or distance given as a number or bigint. */
export function checkedInteger(value: unknown, site: Site): number {
  const number = typeof value === "bigint" ? Number(value) : value;
  if (Number.isSafeInteger(number)) return number as number;
  throw Number.isInteger(number)
    ? site.outOfRange(value, "a safe integer")
    : site.mismatch(value, "an integer");
}

/** Checks a length given as a number or bigint. */
export function checkedCount(
  value: unknown,
  action: string,
  subject: string,
): number {
  const site = new Site(action, subject);
  const count = checkedInteger(value, site);
  if (count < 0) throw site.outOfRange(value, "0 or more");
  return count;
}

/** Joins a type's name and a declarator as C does. */
export function declare(name: string, declarator: string): string {
  if (declarator === "") return name;
  return declarator.startsWith("[")
    ? name + declarator
    : `${name} ${declarator}`;
}

/** `declarator` ready for a `[]` or `()` suffix. */
export function grouped(declarator: string): string {
  return declarator.startsWith("*") ? `(${declarator})` : declarator;
}
