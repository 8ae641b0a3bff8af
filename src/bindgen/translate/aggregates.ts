/**
 * Turns C's lists in braces into the plain objects and arrays that descriptors take.
 *
 * @module
 */

import { CursorKind } from "../clang/kinds.ts";
import { keyLabel, quote } from "../emit/syntax.ts";
import type { Type } from "../model.ts";
import { textOfLiteral } from "../read/string_literal.ts";
import { atom, item, type Js } from "./code.ts";
import { type CType, cTypeOf, targetOf } from "./ctype.ts";
import { recordName } from "./declarations.ts";
import { refuse } from "./refusal.ts";
import { elementOf, isChars, recordOf } from "./shapes.ts";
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

const ZERO = /^(0n?|null|false|""|\{\}|\[\])$/;

/** The value of `slot`, given the list or expression `node`. */
export function initialise(node: Node, slot: Slot, leaf: Leaf): Js {
  return take([node], slot, leaf);
}

/** Takes one slot's worth from `items`. Inner braces may have been left out. */
function take(items: Node[], slot: Slot, leaf: Leaf): Js {
  const [node] = items, { kind } = slot.type;
  const isAggregate = kind === "record" || kind === "array";
  if (node.kind === CursorKind.initialiserList) {
    const inner = [...items.shift()!.children];
    const js = isAggregate
      ? fill(inner, slot, leaf, true)
      : take(inner, slot, leaf);
    return inner.length === 0
      ? js
      : refuse("has more values than its struct has fields");
  }
  if (kind === "array" && node.bare.kind === CursorKind.stringLiteral) {
    const text = textOfLiteral(items.shift()!.bare.cursor);
    const plain = typeof text === "string" && !text.includes("\0") &&
      (text === "" || isChars(slot.declared));
    if (!plain) refuse("fills an array from a string");
    return atom(text === "" ? "[]" : quote(text));
  }
  const whole = kind === "record" && node.type.kind === "record" &&
    recordName(node.type.clang) === recordName(slot.type.clang);
  return isAggregate && !whole
    ? fill(items, slot, leaf, false)
    : leaf(items.shift()!, slot);
}

function fill(items: Node[], slot: Slot, leaf: Leaf, braced: boolean): Js {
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
    values.set(next, item(take(source, slots[next], leaf)));
  }
  const given = [...values].filter(([, text]) => !ZERO.test(text));
  if (record === undefined) {
    if (given.length > 0 && isChars(slot.declared)) {
      refuse("fills text with numbers");
    }
    const length = Math.max(0, ...given.map(([index]) => index + 1));
    const zero = {
      record: "{}",
      array: "[]",
      pointer: "null",
    }[slots[0]?.type.kind as string];
    const all = Array.from({ length }, (_, i) => values.get(i) ?? zero ?? "0");
    return atom(`[${all.join(", ")}]`);
  }
  const members = given.map(([index, text]) =>
    slots[index].name === ""
      ? `...${text}`
      : keyLabel(slots[index].name!) + text
  );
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
