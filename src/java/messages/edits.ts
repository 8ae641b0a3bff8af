// What one side changed in its copy of an array, for the other to repeat.
// Edits.java is the other side.

import { type Loan, type PlainLoan, TypedLoan } from "./encode.ts";

/**
 * The change of a plain array. Each element is the one that was at its source, and
 * so keeps its identity and type, or is its value if the source is {@linkcode NEW}.
 * From JS, the value of an element that has a source is that element's own change.
 */
type Edit = [sources: Int32Array, values: unknown[]];

/** A typed array's new contents, a plain one's edit, or null for no change. */
export type Change = ArrayBufferView | Edit | null;

/** The change of each argument so far; undefined if none has changed. */
export type Changes = () => Change[] | undefined;

const NEW = -1;

/** Repeats in an argument what Java did to its copy. */
export function copyBack(change: Change, loan: Loan): void {
  if (change === null) return;
  if (!(loan instanceof TypedLoan)) return edit(loan, change as Edit);
  const { buffer, byteLength } = change as ArrayBufferView;
  // A buffer that was detached or shrunk meanwhile has a length of zero here.
  if (byteLength === loan.bytes.length && byteLength > 0) {
    loan.bytes.set(new Uint8Array(buffer));
  }
}

function edit({ source, before }: PlainLoan, [sources, values]: Edit): void {
  // Numbers that went as longs must not come back mixed with bigints.
  const numbers = before.length > 0 &&
    before.every((element) => typeof element === "number");
  sources.forEach((from, i) => {
    if (from === i) return;
    const value = from === NEW ? values[i] : before[from];
    // A frozen array stays as it is.
    Reflect.set(source, i, numbers ? toNumberIfSafe(value) : value);
  });
  if (sources.length < before.length) {
    Reflect.set(source, "length", sources.length);
  }
}

/** A bigint as a number if that is exact; any other value as it is. */
export function toNumberIfSafe(value: unknown): unknown {
  return typeof value === "bigint" && Number.isSafeInteger(Number(value))
    ? Number(value)
    : value;
}

/** Notes the arrays among a callback's arguments; undefined if there are none. */
export function watchArrays(args: unknown[]): Changes | undefined {
  if (!args.some(isArray)) return undefined;
  const watches = args.map(watch);
  return (): Change[] | undefined => {
    const changes = watches.map((changeOf) => changeOf?.() ?? null);
    return changes.some((change) => change !== null) ? changes : undefined;
  };
}

function isArray(value: unknown): boolean {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}

function watch(value: unknown): (() => Change) | undefined {
  if (Array.isArray(value)) return watchPlain(value);
  if (!ArrayBuffer.isView(value)) return undefined;
  const bytes = new Uint8Array(value.buffer);
  const before = bytes.slice();
  return (): Change => {
    // An array that the callback has transferred away has no bytes.
    for (let i = 0; i < bytes.length; i++) {
      if (bytes[i] !== before[i]) return value;
    }
    return null;
  };
}

function watchPlain(array: unknown[]): () => Change {
  const before = array.slice();
  const watches = before.map(watch);
  return (): Change => {
    // No Java array can follow a change of length.
    if (array.length !== before.length) return null;
    let places: Map<unknown, number> | undefined;
    const sources = Int32Array.from(array, (element, i) => {
      if (Object.is(element, before[i])) return i;
      places ??= new Map(before.map((old, from) => [old, from]));
      const from = places.get(element) ?? NEW;
      return Object.is(element, before[from]) ? from : NEW;
    });
    const values = Array.from(
      sources,
      (from, i) => from === NEW ? array[i] : watches[from]?.() ?? null,
    );
    const changed = places !== undefined ||
      values.some((change) => change !== null);
    return changed ? [sources, values] : null;
  };
}
