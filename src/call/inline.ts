/**
 * Functions whose body is JS, as that of a translated macro is. Arguments are checked
 * by the very code that checks those of a C function.
 *
 * @module
 */

import { Code } from "../codegen/code.ts";
import { Site } from "../errors/site.ts";
import { holdInMemory } from "../lifetime/carriers.ts";
import { holdingBlock } from "../lifetime/holding.ts";
import { type Block, DISPOSED } from "../memory/block.ts";
import { OwnerSet } from "../memory/owner_set.ts";
import { emitAllocate } from "../types/accessors.ts";
import { hasKey, withoutStrayKeys } from "../types/keys.ts";
import { type AnyPointer, BLOCK, type Type } from "../types/model.ts";
import { Address } from "../types/pointers/address.ts";
import { foreignPointer, pointerInto } from "../types/pointers/pointer_base.ts";
import { PointerTo } from "../types/pointers/pointer_type.ts";
import { Text } from "../types/pointers/string.ts";
import { type Length, Scalar } from "../types/scalars/scalar.ts";
import type { FunctionOf } from "./api.ts";
import { canBorrow, canLend, emitOwners } from "./lending.ts";
import { asLength } from "./lengths.ts";
import { checkKeys } from "./flags.ts";
import { emitAtLeast, emitLengthIn, textOfLength } from "./declared_lengths.ts";
import {
  type CheckedParameter,
  type CheckedSignature,
  checkSignature,
} from "./signature.ts";
import type { Wrapper } from "./wrapper.ts";

/** A body may keep an address for as long as it likes, as a nonblocking call does. */
const CONTEXT = {
  nonblocking: true,
  portable: false,
  callsBack: true,
  textEscapes: true,
  keep(): void {},
  useScratch: unused,
  withCleanup: unused,
};

function unused(): never {
  throw new Error("An inline function has no workspace");
}

/** Whether an entry of a symbol table has a body of its own. */
export function isInline(entry: unknown): entry is object {
  return typeof entry === "object" && entry !== null && hasKey(entry, "inline");
}

/**
 * The function `key` of a symbol table, without any library. Its entry has an `inline`
 * body, which uses no entry that lacks one. Generated modules export macros this way.
 *
 * An entry with `inline` is not looked for in a library. It has `parameters` and
 * `result`, or `getter: T`, and is checked on first use: `inline` then gets the
 * table's `symbols`, and returns the body. The body gets an integer or a `bool` as a
 * number, or as a bigint beyond 32 bits; any pointer or string as a `Pointer` or
 * null; a struct as a view of a copy; and a function as it was given. It returns
 * what the result's type accepts. If it declares one more parameter, that tells
 * whether the caller gave a bigint for a number of 32 bits or fewer.
 *
 * @example
 * ```ts
 * import { c } from "@holdfast/ffi";
 *
 * const low = c.inline({
 *   LOW: { parameters: [c.int], result: c.int, inline: () => (x: number) => x & 255 },
 * }, "LOW");
 * console.log(low(0x102)); // 2
 * ```
 */
export function inline<
  const Table extends object,
  Key extends keyof Table & string,
>(table: Table, key: Key): FunctionOf<Table[Key]> {
  const bound = new Map<string, Wrapper>();
  const bind = (name: string): Wrapper => {
    const entry = (table as Record<string, unknown>)?.[name];
    if (!isInline(entry) || hasKey(entry, "getter")) {
      throw new Site(`use ${name} without a library`, "its entry")
        .mismatch(entry, "a function with an inline body", "open the library");
    }
    if (!bound.has(name)) bound.set(name, compileInline(name, entry, symbols));
    return bound.get(name)!;
  };
  const symbols = new Proxy({}, { get: (_, name) => bind(String(name)) });
  return bind(key) as FunctionOf<Table[Key]>;
}

/** The function of an inline entry, which throws once `library` has ended. */
export function compileInline(
  name: string,
  entry: object,
  symbols: object,
  library?: Block,
): Wrapper {
  const { signature, body } = checkInline(name, entry, symbols);
  const action = `${hasKey(entry, "getter") ? "read" : "call"} ${name}`;
  const { parameters, result } = signature, code = new Code();
  const values = parameters.map(() => code.name("argument"));
  const key = code.constant(name, "name");
  code.block(`return { [${key}](${values.join(", ")})`, () => {
    const given = parameters.map((parameter, i) =>
      emitArgument(
        code,
        parameter,
        values[i],
        new Site(action, `argument ${i + 1}`, parameter.type),
        asLength(parameters[i + 1], values[i + 1]),
      )
    );
    if (library !== undefined) {
      const block = code.constant(library, "library");
      const site = code.constant(new Site(action, "the symbol"), "site");
      code.line(
        `if ((${block}.state & ${DISPOSED}) !== 0) ${block}.checkAlive(${site});`,
      );
    }
    const sources = given.filter((_, i) => canLend(parameters[i].type))
      .map((keeper) => ({ keeper, isBlock: false }));
    const owners = canBorrow(result) && sources.length > 0
      ? emitOwners(code, sources)
      : undefined;
    if (body.length > parameters.length) {
      const tests = values.filter((_, i) => parameters[i].type.size <= 4)
        .map((value) => `typeof ${value} === "bigint"`);
      given.push(tests.join(" || ") || "false");
    }
    const returned = code.define(
      "returned",
      `${code.constant(body, "body")}(${given.join(", ")})`,
    );
    if (result.shape === undefined) return;
    const site = new Site(action, "the result", result);
    if (signature.resultLength !== undefined) {
      const length = code.define(
        "length",
        emitLengthIn(values[signature.resultLength]),
      );
      code.line(
        `if (${length} >= 0) return ${
          code.call(textOfLength, returned, length)
        };`,
      );
    }
    code.line(`return ${emitResult(code, result, returned, site, owners)};`);
  }, `} }[${key}];`);
  return code.run("inline");
}

function checkInline(
  name: string,
  entry: object,
  symbols: object,
): { signature: CheckedSignature; body: { readonly length: number } } {
  const action = `declare ${name}`, isGetter = hasKey(entry, "getter");
  const keys = isGetter
    ? ["getter", "inline"]
    : ["parameters", "result", "lengths", "atLeast", "resultLength", "inline"];
  checkKeys(entry, keys, action);
  const { getter, inline } = withoutStrayKeys(entry) as Record<string, unknown>;
  const signature = isGetter
    ? checkSignature({ parameters: [], result: getter }, action)
    : checkSignature(entry, action, [], keys);
  if (signature.owned || signature.parameters.some((each) => each.directed)) {
    throw new TypeError(
      `Cannot ${action}: an inline function takes no c.out, c.inout or c.owned; use c.ptr`,
    );
  }
  const body = typeof inline === "function" ? inline(symbols) : inline;
  if (typeof body === "function") return { signature, body };
  throw new Site(action, "inline")
    .mismatch(body, "a function of the symbols that returns the body");
}

/** Checks an argument, and gives an expression for what the body gets. */
function emitArgument(
  code: Code,
  parameter: CheckedParameter,
  value: string,
  site: Site,
  length: Length | undefined,
): string {
  const { type } = parameter;
  if (!(type instanceof Scalar)) return emitCopy(code, type, value, site);
  if (type instanceof PointerTo || type instanceof Text) {
    const literal = type.emitLiteral(code, value, site, CONTEXT, length);
    const given = emitAtLeast(code, parameter, value, literal, site);
    const { raw, block } = (type as Scalar)
      .emitArgument(code, given, site, CONTEXT, length);
    const target = code.constant(type.target, "type");
    return code.define("pointer", code.call(pointerAt, target, block!, raw));
  }
  if (type.isFunction) {
    // A plain function gets its address from the call or field that it goes on to.
    code.block(`if (typeof ${value} !== "function")`, () => {
      type.emitAccept(code, value, site);
    });
    return value;
  }
  const { raw } = type.emitAccept(code, value, site);
  return type.native === "f32" ? `Math.fround(${raw})` : raw;
}

/** Checks the body's result. It holds `owners`, as that of a C function would. */
function emitResult(
  code: Code,
  type: Type,
  value: string,
  site: Site,
  owners: string | undefined,
): string {
  if (!(type instanceof Scalar)) {
    const copy = emitCopy(code, type, value, site);
    if (owners === undefined) return copy;
    const block = `${copy}[${code.constant(BLOCK, "BLOCK")}]()`;
    code.line(
      `if (${owners} !== null) ${code.call(holdInMemory, block, owners)};`,
    );
    return copy;
  }
  if (type instanceof Text) {
    code.line(`if (typeof ${value} === "string") return ${value};`);
  }
  const { raw, block } = type.emitAccept(code, value, site);
  const owner = type instanceof PointerTo
    ? code.call(resultBlock, block!, raw, owners ?? "null")
    : type instanceof Address
    ? `${block}?.borrowed ? null : ${block}`
    : undefined;
  return type.emitDecode(code, raw, site, { owner });
}

function resultBlock(
  block: Block | null,
  address: bigint,
  owners: OwnerSet | null,
): Block | null {
  if (block === null || !block.borrowed) return block;
  return holdingBlock(address, OwnerSet.union(owners, block.owners));
}

function emitCopy(code: Code, type: Type, value: string, site: Site): string {
  const place = emitAllocate(code, "copy", type);
  type.emitFill(code, place, value, site);
  return code.define("copy", type.emitRead(code, place, site));
}

function pointerAt(
  target: Type,
  block: Block | null,
  address: bigint,
): AnyPointer | null {
  return block === null
    ? foreignPointer(target, address)
    : pointerInto(target, block, address);
}
