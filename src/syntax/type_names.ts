/** Finds the descriptors behind the names in a prototype. */

import { editDistance } from "../errors/brief.ts";
import { host } from "../abi/platform.ts";
import { namesFlags } from "../call/guesses.ts";
import type { AnyType } from "../types/api.ts";
import { struct, union } from "../types/constructors.ts";
import { published } from "../types/descriptor.ts";
import { Incomplete } from "../types/incomplete.ts";
import { checkedType, type Type } from "../types/model.ts";
import * as primitives from "../types/primitives.ts";
import { Integer, integerType } from "../types/scalars/integer.ts";
import {
  ISO_RECORDS,
  LINUX_RECORDS,
  LINUX_TYPEDEFS,
  POSIX_RECORDS,
  POSIX_TYPEDEFS,
} from "./posix_vocabulary.ts";
import {
  entryOf,
  KEYWORD_TYPES,
  OPAQUE_TYPEDEFS,
  PLATFORM_TYPEDEFS,
  TYPEDEFS,
  VA_LIST_NAMES,
} from "./vocabulary.ts";
import {
  POINTED_NAMES,
  POINTER_PREFIXES,
  WINDOWS_OPAQUES,
  WINDOWS_TRUTHS,
  WINDOWS_TYPEDEFS,
} from "./windows_vocabulary.ts";

/** The `types` option: descriptors by the name that C has for them. */
export type TypeNames = Readonly<Record<string, unknown>>;

/** The descriptors that are no one's own, made once so that they match. */
const shared = new Map<string, Type>();

const records = new Map<string, Type>();

let byKey: Map<unknown, Type> | undefined;

/** The descriptor under a key of `c`. */
export function primitive(key: string | undefined): Type | undefined {
  // Indexing the module itself is several times slower.
  byKey ??= new Map(Object.entries(primitives) as unknown as [string, Type][]);
  return byKey.get(key);
}

/** The descriptor under a key of `types`. */
export function declaredType(name: string, types: TypeNames): Type | undefined {
  return Object.hasOwn(types, name)
    ? checkedType(types[name], "look up a type", `types.${name}`)
    : undefined;
}

/** The descriptor of a typedef from the C library, POSIX or Windows. */
export function standardType(name: string): Type | undefined {
  const known = primitive(entryOf(TYPEDEFS, name)) ?? shared.get(name);
  if (known !== undefined) return known;
  if (OPAQUE_TYPEDEFS.some((opaque) => opaque === name)) {
    return opaqueType(name);
  }
  if (VA_LIST_NAMES.some((list) => list === name)) return primitive("vaList");
  const row = entryOf<readonly string[]>(PLATFORM_TYPEDEFS, name);
  if (row !== undefined) return platformType(name, row);
  // glibc's headers say `__pid_t` for `pid_t`.
  return /^__[a-z]\w*_t$/.test(name)
    ? standardType(name.slice(2))
    : windowsType(name);
}

/** The C text behind a typedef such as `sighandler_t`, if this system has it. */
export function standardDefinition(name: string): string | undefined {
  return unixEntry<string>(POSIX_TYPEDEFS, LINUX_TYPEDEFS, name);
}

/** The entry for `name` in those of the two tables that hold on this system. */
function unixEntry<Value>(
  posix: Readonly<Record<string, Value>>,
  linux: Readonly<Record<string, Value>>,
  name: string,
): Value | undefined {
  const { os } = Deno.build;
  if (os === "darwin") return entryOf(posix, name);
  if (os === "linux") return entryOf(posix, name) ?? entryOf(linux, name);
}

/**
 * Linux's pages print a constant in place of one parameter of `syscall` and `ioctl`.
 * This is where it stands in the function `name`, and its type.
 */
export function requestParameter(
  name: string,
): { index: number; type: string } | undefined {
  if (Deno.build.os !== "linux") return undefined;
  if (name === "syscall") return { index: 0, type: "long" };
  if (name === "ioctl") return { index: 1, type: "unsigned long" };
}

/** The descriptor of a record such as `div_t`. `typeOf` reads the type of a field. */
export function standardRecord(
  name: string,
  typeOf: (text: string) => Type,
): Type | undefined {
  const texts = entryOf<Record<string, string>>(ISO_RECORDS, name) ??
    unixEntry<Record<string, string>>(POSIX_RECORDS, LINUX_RECORDS, name);
  if (texts === undefined) return undefined;
  if (!records.has(name)) {
    const fields = Object.fromEntries(
      Object.entries(texts).map((
        [key, text],
      ) => [key, published<AnyType>(typeOf(text))]),
    );
    const make = name.startsWith("union ") ? union : struct;
    records.set(name, make(name.replace(/.* /, ""), fields) as unknown as Type);
  }
  return records.get(name);
}

function windowsType(name: string): Type | undefined {
  if (name === "WCHAR") {
    return primitive(host.wcharSize === 2 ? "wchar_t" : "uint16");
  }
  if (WINDOWS_OPAQUES.some((opaque) => opaque === name)) {
    return opaqueType(name);
  }
  const truth = entryOf(WINDOWS_TRUTHS, name);
  if (truth !== undefined) {
    const { traits } = primitive(
      truth === "i32" ? "int32" : "uint8",
    ) as Integer;
    shared.set(
      name,
      new Integer({ ...traits, name, members: { false: 0, true: 1 } }),
    );
    return shared.get(name);
  }
  if (namesFlags(name)) {
    return (primitive("uint32") as Integer).anySign;
  }
  const rows = Object.entries<readonly string[]>(WINDOWS_TYPEDEFS);
  const type = primitive(rows.find(([, names]) => names.includes(name))?.[0]);
  if (type !== undefined) shared.set(name, type);
  return type;
}

/** What `name` points to, if it is unknown but for a prefix, as `LPDWORD` is. */
export function pointedName(
  name: string,
  types: TypeNames,
): { name: string; constant: boolean } | undefined {
  if (name[0] !== "P" && name[0] !== "L") return undefined;
  const isKnown = (name: string): boolean =>
    Object.hasOwn(types, name) || standardType(name) !== undefined;
  if (isKnown(name)) return undefined;
  for (const [prefix, constant] of POINTER_PREFIXES) {
    const rest = name.slice(prefix.length);
    if (!name.startsWith(prefix) || rest !== rest.toUpperCase()) continue;
    const target = entryOf(POINTED_NAMES, rest) ?? rest;
    if (isKnown(target)) return { name: target, constant };
  }
}

function platformType(name: string, row: readonly string[]): Type | undefined {
  const linux = host.arch === "x86_64" ? 0 : 1;
  const column = ({ linux, darwin: 2, windows: 3 } as Record<string, number>)[
    Deno.build.os
  ];
  const integer: string | undefined = row[column];
  if (integer === undefined) return undefined;
  const type = integerType(
    name,
    Number(integer.slice(1)) / 8,
    integer.startsWith("i"),
    row.some((other) => other.endsWith("64")) ? "bigint" : "number",
  );
  shared.set(name, type);
  return type;
}

/**
 * The descriptor of `struct tag`, `union tag` or `enum tag`. As in C, a tag that
 * was never defined names an incomplete type, and an enum is an `int`.
 */
export function taggedType(kind: string, tag: string, types: TypeNames): Type {
  const tagged = declaredType(`${kind} ${tag}`, types);
  if (tagged !== undefined) return tagged;
  // After `typedef struct db *db`, the typedef is not what the tag names.
  const typedef = declaredType(tag, types);
  const fitting = kind === "enum" ? /^(?:char|[iu]\d+)$/ : /^#\d+$/;
  if (typedef !== undefined && fitting.test(typedef.representation)) {
    return typedef;
  }
  return kind === "enum" ? primitive("int")! : opaqueType(`${kind} ${tag}`);
}

/** The incomplete type of this name, which all prototypes share. */
export function opaqueType(name: string): Type {
  if (!shared.has(name)) shared.set(name, new Incomplete(name));
  return shared.get(name)!;
}

/** The names of types that `unknown` could be a slip for. */
export function knownNames(unknown: string, types: TypeNames): string[] {
  const windows = /^[A-Z]{2}/.test(unknown) ? WINDOWS_TYPEDEFS : {};
  return [
    ...Object.keys(types),
    ...Object.keys(TYPEDEFS),
    ...Object.keys(KEYWORD_TYPES),
    ...["unsigned", "signed", "short", "long"],
    ...Object.keys(PLATFORM_TYPEDEFS).filter((name) => standardType(name)),
    ...OPAQUE_TYPEDEFS,
    "va_list",
    ...Object.values<readonly string[]>(windows).flat(),
  ];
}

/** The one of `names` that `unknown` is most likely a slip for, if any. */
export function nearestName(
  unknown: string,
  names: readonly string[],
): string | undefined {
  let nearest: string | undefined;
  let limit = Math.min(Math.max(2, unknown.length / 3), unknown.length / 2, 4);
  for (const name of names) {
    if (name.endsWith(` ${unknown}`)) return name;
    if (Math.abs(name.length - unknown.length) > limit) continue;
    const distance = editDistance(unknown.toLowerCase(), name.toLowerCase());
    if (distance > limit) continue;
    nearest = name;
    limit = distance - 1;
  }
  return nearest;
}
