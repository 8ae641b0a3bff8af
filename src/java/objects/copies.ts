// Deep copies. Each crosses in one call, as a tree: a node is an array that starts
// with its kind, and anything else is a leaf. Copies.java is the other side.

import { toNumberIfSafe } from "../messages/edits.ts";
import { describe, Handle, handleOf } from "../messages/handle.ts";
import { NO_HANDLE } from "../messages/protocol.ts";
import type { Services } from "../messages/services.ts";

// Kinds of node. A map has keys and values in turn; a date has its milliseconds.
const LIST = 0;
const SET = 1;
const MAP = 2;
const DATE = 3;

/** `jvm.toJava`. */
export function toJava(services: Services, value: unknown): unknown {
  const tree = treeOf(value, []);
  // What is Java's already, or is passed as it is, stays the same object.
  const same = handleOf(value) !== NO_HANDLE || ArrayBuffer.isView(value) ||
    value instanceof ArrayBuffer;
  return same ? value : services.fromTree(tree);
}

function treeOf(value: unknown, path: unknown[]): unknown {
  if (value instanceof Date) {
    if (!Number.isNaN(value.getTime())) return [DATE, value.getTime()];
    throw new RangeError("Cannot copy a Date to Java: it is invalid");
  }
  const [kind, parts] = partsOf(value) ?? [];
  if (parts === undefined) return value;
  if (path.includes(value)) {
    throw new TypeError(
      `Cannot copy ${describe(value)} to Java: it contains itself`,
    );
  }
  const inner = [...path, value];
  return [kind, ...Array.from(parts, (part) => treeOf(part, inner))];
}

function partsOf(value: unknown): [number, Iterable<unknown>] | undefined {
  if (typeof value !== "object" || value === null) return undefined;
  if (Array.isArray(value)) return [LIST, value];
  if (value instanceof Set) return [SET, value];
  if (value instanceof Map) return [MAP, [...value].flat()];
  const prototype = Object.getPrototypeOf(value);
  const plain = prototype === null || prototype === Object.prototype;
  return plain ? [MAP, Object.entries(value).flat()] : undefined;
}

/** `jvm.toJS`. A Java array has become a JS one, which may still hold Java objects. */
export function toJS(services: Services, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((part) => toJS(services, part));
  if (!(value instanceof Handle)) return value;
  const tree = services.toTree(value, false);
  return tree instanceof Handle ? keepFirst(value, tree) : valueOf(tree);
}

function keepFirst(object: Handle, again: Handle): Handle {
  if (again !== object) (again as Handle & Disposable)[Symbol.dispose]();
  return object;
}

function valueOf(tree: unknown): unknown {
  if (!Array.isArray(tree)) return tree;
  const [kind, ...parts] = tree.map(valueOf);
  if (kind === DATE) return new Date(parts[0] as number);
  if (kind === LIST) return parts;
  return kind === SET
    ? complete(new Set(parts), parts.length)
    : mapOf(parts, (key) => key);
}

/** What `JSON.stringify` shows of a collection or map. */
export function toJson(services: Services, object: object): unknown {
  return jsonOf(services.toTree(object, true));
}

function jsonOf(tree: unknown): unknown {
  if (ArrayBuffer.isView(tree)) return Array.from(tree as Int8Array, jsonOf);
  if (!Array.isArray(tree)) {
    const value = toNumberIfSafe(tree);
    return typeof value === "bigint" ? rawJson(`${value}`) : value;
  }
  const [kind, ...parts] = tree;
  if (kind === DATE) return new Date(parts[0]);
  if (kind !== MAP) return parts.map(jsonOf);
  const converted = parts.map((part, i) => i % 2 ? jsonOf(part) : part);
  return Object.fromEntries(mapOf(converted, String));
}

function rawJson(text: string): unknown {
  return (JSON as JSON & { rawJSON(text: string): unknown }).rawJSON(text);
}

function mapOf<Key>(
  parts: unknown[],
  toKey: (key: unknown) => Key,
): Map<Key, unknown> {
  const map = new Map<Key, unknown>();
  for (let i = 0; i < parts.length; i += 2) {
    map.set(toKey(parts[i]), parts[i + 1]);
  }
  return complete(map, parts.length / 2);
}

function complete<Copy extends { size: number }>(
  copy: Copy,
  size: number,
): Copy {
  if (copy.size === size) return copy;
  throw new TypeError(
    "Cannot copy a Map or Set to JavaScript: two of its keys are equal there, as 1 and 1.0 are; iterate over it instead",
  );
}
