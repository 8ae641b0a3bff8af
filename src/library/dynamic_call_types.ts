/**
 * The signature of a dynamic call, and the key under which it is cached.
 *
 * @module
 */

import { Decayed, Promoted } from "../call/adjusted.ts";
import { Directed } from "../call/directed.ts";
import { FunctionPointer } from "../callback/function_pointer.ts";
import {
  type CheckedSignature,
  checkSignature,
  withExtras,
} from "../call/signature.ts";
import { Site } from "../errors/site.ts";
import {
  nearestName,
  primitive,
  type TypeNames,
} from "../syntax/type_names.ts";
import { entryOf } from "../syntax/vocabulary.ts";
import { ArrayOf } from "../types/records/array.ts";
import { Chars } from "../types/records/chars.ts";
import { storableType, type Type } from "../types/model.ts";
import { PointerTo } from "../types/pointers/pointer_type.ts";
import * as primitives from "../types/primitives.ts";
import { CharPointer } from "../types/pointers/string.ts";

const OUT = "Out";
const ELLIPSIS = "...";

/** Checks the types of a dynamic call. `action` starts the errors. */
export function dynamicSignature(
  returning: unknown,
  taking: readonly unknown[],
  types: TypeNames,
  action: string,
): CheckedSignature {
  const result = typeof returning === "string"
    ? lookUp(returning, types) ??
      refuseName(returning, knownNames(types), new Site(action, "the result"))
    : returning;
  const dots = taking.indexOf(ELLIPSIS);
  const parameters = [...taking].filter((_, i) => i !== dots).map((
    given,
    i,
  ) =>
    typeof given === "string"
      ? parameterNamed(given, types, new Site(action, `parameter ${i + 1}`))
      : given
  );
  if (dots < 0) return checkSignature({ parameters, result }, action);
  const fixed = {
    parameters: parameters.slice(0, dots),
    result,
    variadic: true,
  };
  return withExtras(
    checkSignature(fixed, action),
    parameters.slice(dots),
    action,
  );
}

function parameterNamed(name: string, types: TypeNames, site: Site): unknown {
  const plain = lookUp(name, types);
  if (plain !== undefined) return plain;
  const target = name.endsWith(OUT)
    ? lookUp(name.slice(0, -OUT.length), types)
    : undefined;
  if (target !== undefined) {
    return new Directed(
      "inout",
      storableType(target, site.action, site.subject),
    );
  }
  const names = knownNames(types);
  refuseName(
    name,
    [...names, ...names.map((known) => known + OUT)],
    site,
  );
}

function lookUp(name: string, types: TypeNames): unknown {
  return entryOf(types, name) ?? primitive(name);
}

function knownNames(types: TypeNames): string[] {
  return [...Object.keys(types), ...Object.keys(primitives)];
}

function refuseName(name: string, known: readonly string[], site: Site): never {
  const nearest = nearestName(name, known);
  const guess = nearest === undefined
    ? ""
    : `did you mean "${nearest}"? If not, `;
  throw new TypeError(site.message(
    `has the unknown type ${
      JSON.stringify(name)
    }; ${guess}give a descriptor, or a key of c or of the \`types\` option`,
  ));
}

/**
 * Equal for signatures that behave alike. It looks inside `c.ptr(...)` and the
 * like, since a call that spells one out makes a new descriptor each time.
 */
export function dynamicKey(signature: CheckedSignature): string {
  const { parameters, result, owned, errno, nonblocking, fixedCount } =
    signature;
  const keys = parameters.map(({ type, directed }) =>
    directed === undefined
      ? typeKey(type)
      : `${directed.direction} ${
        directed.owned ? identity(directed.owned) : typeKey(type)
      }`
  );
  return `${owned ? identity(owned) : typeKey(result)}(${keys};${[
    errno,
    nonblocking,
    fixedCount,
  ]})`;
}

function typeKey(type: Type): string {
  if (type instanceof FunctionPointer) return dynamicKey(type.signature);
  if (type instanceof Decayed) return typeKey(type.array);
  if (type instanceof Chars) return type.representation;
  if (type instanceof ArrayOf) {
    return `${typeKey(type.element)}[${type.length}]`;
  }
  if (type instanceof Promoted) return typeKey(type.narrow);
  return type instanceof PointerTo && !(type instanceof CharPointer)
    ? `${typeKey(type.target)}*`
    : identity(type);
}

const identities = new WeakMap<object, string>();
let identified = 0;

function identity(object: object): string {
  if (!identities.has(object)) identities.set(object, `#${identified++}`);
  return identities.get(object)!;
}
