/**
 * The functions that translated code calls. A module gets a copy of those that it needs,
 * so they use nothing but Holdfast's public API.
 *
 * @module
 */

import { helper, type Statement, typeOnly } from "../emit/forms.ts";

/** What only TypeScript needs is between « and ». */
const SUPPORT: Record<string, string> = {
  Untyped: `/** Clang has checked the types of the translated code. */
// deno-lint-ignore no-explicit-any
type Untyped = any;`,

  Translated:
    `/** Given the symbols, it returns the body of a macro or an inline function. */
type Translated = (s: Untyped) => (...args: Untyped[]) => unknown;`,

  translated: `function translated(body«: Translated»)«: Translated» {
  return body;
}`,

  unknown: `function unknown(value«: unknown»)«: Untyped» {
  return value;
}`,

  i64: `function i64(value«: Untyped»)«: Untyped» {
  return BigInt.asIntN(64, value);
}`,

  u64: `function u64(value«: Untyped»)«: Untyped» {
  return BigInt.asUintN(64, value);
}`,

  toFloat: `/** Rounds once, where going through a double would round twice. */
function toFloat(value«: Untyped»)«: number» {
  const exact = BigInt.asIntN(54, value) === value || (value & 0x7ffn) === 0n;
  return Math.fround(Number(exact ? value : (value & ~0x7ffn) | 0x800n));
}`,

  divisor: `function divisor(value«: Untyped»)«: Untyped» {
  if (value) return value;
  throw new RangeError("Cannot divide by zero in a macro or inline function");
}`,

  swapBytes: `function swapBytes(value«: Untyped», size«: number»)«: Untyped» {
  const digits = value.toString(16).padStart(size * 2, "0");
  const swapped = BigInt(\`0x\${digits.match(/../g).reverse().join("")}\`);
  return size > 4 ? swapped : Number(swapped);
}`,

  bitsOf: `/** The binary digits of an unsigned integer. */
function bitsOf(value«: Untyped», width«: number»)«: string» {
  return value.toString(2).padStart(width, "0");
}`,

  fail: `function fail(message«: string»)«: Untyped» {
  throw new Error(message);
}`,

  castTo: `function castTo(pointer«: Untyped», type«: unknown»)«: Untyped» {
  return pointer === null ? null : pointer.cast(type);
}`,

  follow:
    `/** A pointer that is about to be read or written through, or added to. */
function follow(pointer«: Untyped», type«: unknown»)«: Untyped» {
  if (pointer !== null) return pointer.cast(type);
  throw new TypeError(
    \`Cannot follow a null \${type} * in a macro or inline function\`,
  );
}`,

  cellAt: `/** The integer at \`pointer\`, as \`Atomics\` takes it. */
function cellAt(pointer«: Untyped», array«: Untyped»)«: Untyped» {
  const bytes = follow(pointer, c.uint8).bytes(array.BYTES_PER_ELEMENT);
  return new array(bytes.buffer, bytes.byteOffset, 1);
}`,

  fieldOf: `/** \`&view.name\`. */
function fieldOf(view«: Untyped», type«: Untyped», name«: string»)«: Untyped» {
  return ref(view).cast(c.char).add(type.offsetOf(name));
}`,

  addressOf: `function addressOf(pointer«: Untyped»)«: Untyped» {
  return pointer === null ? 0n : pointer.address;
}`,

  pointerAt: `function pointerAt(address«: Untyped»)«: Untyped» {
  return Pointer.from(address);
}`,

  codeOf: `/** A function as a \`void *\`. */
function codeOf(fn«: Untyped»)«: Untyped» {
  if (typeof fn !== "function") return fn;
  if (fn.pointer !== undefined) return fn.pointer;
  throw new TypeError(
    "Cannot cast a plain function in a macro: pass a stored callback",
  );
}`,

  callable:
    `/** A function or its address, ready to be called as C would call it. */
function callable(fn«: Untyped», type«: Untyped»)«: Untyped» {
  if (fn === null) throw new TypeError(\`Cannot call a null \${type}\`);
  if (typeof fn !== "function") return type.from(fn.cast(c.void));
  return fn.pointer === undefined ? type.holder(fn).value : fn;
}`,

  variable: `/** A local variable that needs an address. */
function variable(type«: Untyped», initial«?: unknown»)«: Untyped» {
  return type.holder(initial);
}`,

  literal: `/** A string literal, which C may keep for good. */
function literal(text«: string»)«: Untyped» {
  if (!literals.has(text)) {
    const bytes = new TextEncoder().encode(\`\${text}\\0\`);
    const copy = c.array(c.uint8, bytes.length).holder(bytes);
    literals.set(text, copy.cast(c.char));
  }
  return literals.get(text);
}`,

  literals: `const literals = new Map«<string, unknown>»();`,
};

/** The names that translated code takes from the module's top level. */
export const SUPPORT_NAMES: readonly string[] = [
  ...Object.keys(SUPPORT),
  ..."s ref BigInt Map Math Number RangeError TextEncoder TypeError".split(" "),
  ..."Atomics BigInt64Array BigUint64Array Int32Array Uint32Array".split(" "),
];

/** The statements that `code` needs, with those that they need in turn. */
export function supportFor(code: string): Statement[] {
  const needed = new Set<string>();
  const scan = (text: string): void => {
    const bare = text.replace(
      /"(\\.|[^"\\])*"|'(\\.|[^'\\])*'|\/\*.*\*\//g,
      "",
    );
    const uses =
      /(?<![\w$.])(?:\w+(?=\()|Untyped|Translated|literals)(?![\w$])/g;
    for (const name of new Set(bare.match(uses))) {
      if (!Object.hasOwn(SUPPORT, name) || needed.has(name)) continue;
      needed.add(name);
      scan(SUPPORT[name]);
    }
  };
  scan(code);
  return Object.keys(SUPPORT).filter((name) => needed.has(name))
    .map((name) =>
      (/^type /m.test(SUPPORT[name]) ? typeOnly : helper)(SUPPORT[name])
    );
}
