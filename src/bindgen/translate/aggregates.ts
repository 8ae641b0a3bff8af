/**
 * Turns C's lists in braces into the plain objects and arrays that descriptors take.
 *
 * @module
 */

import { CursorKind } from "../clang/kinds.ts";
import { keyLabel, quote } from "../emit/syntax.ts";
import { isWide, type Type } from "../model.ts";
import { textOfLiteral } from "../read/string_literal.ts";
import { constantOf } from "./arithmetic.ts";
import { atom, item, type Js } from "./code.ts";
import { type CType, cTypeOf, type Numeric, targetOf } from "./ctype.ts";
import { recordName } from "./declarations.ts";
import { refuse } from "./refusal.ts";
import { elementOf, isBoolean, isChars, recordOf, resolve } from "./shapes.ts";
import type { Node } from "./tree.ts";

/** A field or element to fill. */
export interface Slot {
  readonly type: CType;
  readonly declared: Type;
  /** Empty for an anonymous member. */
  readonly name?: string;
  readonly bitWidth?: number | null;
}

/** Translates an expression that fills a slot. */
export type Leaf = (node: Node, slot: Slot) => Js;

interface Style {
  readonly leaf: Leaf;
  readonly complete: boolean;
}

const ZERO = /^(0n?|null|false|""|\{\}|\[\])$/;

/**
 * The value of `slot`, given the list or expression `node`. What is zero is left out,
 * unless the value is to be `complete`.
 */
export function initialise(
  node: Node,
  slot: Slot,
  leaf: Leaf,
  complete = false,
): Js {
  return take([node], slot, { leaf, complete });
}

/** Whether a view gives the integer in `slot` as a bigint. */
export function readsAsBigint({ type, declared }: Slot): boolean {
  const resolved = resolve(declared);
  if (type.kind !== "integer") return false;
  if (resolved.kind === "primitive") {
    return !resolved.number && (type.bits > 32 || /long$/.test(resolved.name));
  }
  return resolved.kind === "named" && resolved.declaration.kind === "enum" &&
    isWide(resolved.declaration.members);
}

/** Takes one slot's worth from `items`. Inner braces may have been left out. */
function take(items: Node[], slot: Slot, style: Style): Js {
  const [node] = items, { kind } = slot.type;
  const isAggregate = kind === "record" || kind === "array";
  if (kind === "other") {
    refuse(`computes with ${slot.type.clang.canonical.spelling}`);
  }
  if (node.kind === CursorKind.initialiserList) {
    const inner = [...items.shift()!.children];
    const js = isAggregate && !isStringFor(inner[0], slot)
      ? fill(inner, slot, style, true)
      : inner.length === 0
      ? atom(zeroOf(slot, style))
      : take(inner, slot, style);
    return inner.length === 0
      ? js
      : refuse("has more values than its struct has fields");
  }
  if (isStringFor(node, slot)) return fromString(items.shift()!, slot, style);
  const whole = kind === "record" && node.type.kind === "record" &&
    recordName(node.type.clang) === recordName(slot.type.clang);
  return isAggregate && !whole
    ? fill(items, slot, style, false)
    : style.leaf(items.shift()!, slot);
}

/** A string literal fills a whole array of characters, with or without braces. */
function isStringFor(node: Node | undefined, { type }: Slot): boolean {
  return node?.bare.kind === CursorKind.stringLiteral &&
    type.kind === "array" && targetOf(type).kind === "integer";
}

function fromString(node: Node, slot: Slot, style: Style): Js {
  const text = textOfLiteral(node.bare.cursor) ??
    refuse("has a string that is not Unicode");
  const unit = targetOf(slot.type) as Numeric;
  const { length } = slot.type.clang.canonical;
  const units = unitsOf(text, unit.bits);
  if (isChars(slot.declared)) {
    const plain = typeof text === "string" && !text.includes("\0") &&
      units.length <= length;
    return plain ? atom(quote(text)) : refuse("fills text with bytes");
  }
  const count = style.complete ? length : Math.min(length, units.length);
  const all = Array.from(
    { length: count },
    (_, i) => constantOf(units[i] ?? 0, unit).js.text,
  );
  return atom(`[${all.join(", ")}]`);
}

function unitsOf(text: string | Uint8Array, bits: number): ArrayLike<number> {
  if (typeof text !== "string") return text;
  if (bits === 8) return new TextEncoder().encode(text);
  return (bits === 16 ? text.split("") : [...text])
    .map((character) => character.codePointAt(0)!);
}

/** What C gives to a slot that the list does not mention. */
function zeroOf(slot: Slot, style: Style): string {
  const { kind } = slot.type;
  if (kind === "record" || kind === "array") {
    return fill([], slot, style, true).text;
  }
  if (kind === "pointer") return "null";
  if (isBoolean(slot.declared)) return "false";
  return readsAsBigint(slot) ? "0n" : "0";
}

function fill(items: Node[], slot: Slot, style: Style, braced: boolean): Js {
  if (items.length === 0 && isChars(slot.declared)) return atom('""');
  const record = recordOf(slot.declared);
  const slots = slotsOf(slot);
  const count = record?.kind === "union" ? 1 : slots.length;
  const values = new Map<number, string>();
  for (let next = 0; items.length > 0; next++) {
    let source = items;
    if (isDesignated(items[0])) {
      if (!braced) break;
      const { children } = items.shift()!;
      const [designator] = children;
      next = designator.isExpression
        ? Number(designator.constant)
        : slots.findIndex(({ name }) => name === designator.name);
      const simple = children.length === 2 && next in slots &&
        (children[1].kind === CursorKind.initialiserList ||
          !["record", "array"].includes(slots[next].type.kind) ||
          children[1].bare.type.kind === slots[next].type.kind);
      if (!simple) refuse("has a designator of several steps");
      source = [children[1]];
      if (record?.kind === "union") values.clear();
    } else if (next >= count) break;
    values.set(next, item(take(source, slots[next], style)));
  }
  if (style.complete && !(record?.kind === "union" && values.size > 0)) {
    for (const [i, each] of slots.slice(0, count).entries()) {
      if (!values.has(i)) values.set(i, zeroOf(each, style));
    }
  }
  const given = [...values].filter(([, text]) =>
    style.complete || !ZERO.test(text)
  );
  if (record === undefined) {
    if (given.length > 0 && isChars(slot.declared)) {
      refuse("fills text with numbers");
    }
    const length = given.reduce((most, [i]) => Math.max(most, i + 1), 0);
    const all = Array.from(
      { length },
      (_, i) => values.get(i) ?? zeroOf(slots[i], style),
    );
    return atom(`[${all.join(", ")}]`);
  }
  const members = given.map(([index, text]) =>
    slots[index].name === ""
      ? style.complete ? text.slice(1, -1).trim() : `...${text}`
      : keyLabel(slots[index].name!) + text
  ).filter(Boolean);
  return atom(members.length === 0 ? "{}" : `{ ${members.join(", ")} }`);
}

function isDesignated(node: Node): boolean {
  return node.kind === CursorKind.implicitCast &&
    /^(\.\D|\[)/.test(node.text());
}

function slotsOf({ type, declared }: Slot): Slot[] {
  const { canonical } = type.clang, element = elementOf(declared);
  if (type.kind === "array" && element !== undefined) {
    return Array(Math.max(0, canonical.length)).fill({
      type: targetOf(type),
      declared: element,
    });
  }
  const fields = recordOf(declared)?.body?.fields ??
    refuse("fills a struct that is opaque");
  return canonical.fields().map((cursor, i) => ({
    type: cTypeOf(cursor.type),
    declared: fields[i].type,
    name: fields[i].name,
    bitWidth: fields[i].bitWidth,
  })).filter(({ name, bitWidth }) => name !== "" || bitWidth === null);
}
