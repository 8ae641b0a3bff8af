/**
 * The signature of a dynamic call.
 *
 * @module
 */

import { Directed } from "../call/directed.ts";
import {
  type CheckedSignature,
  checkSignature,
  withExtras,
} from "../call/signature.ts";
import { show, Site } from "../errors/site.ts";
import {
  nearestName,
  primitive,
  type TypeNames,
} from "../syntax/type_names.ts";
import { entryOf } from "../syntax/vocabulary.ts";
import { storableType } from "../types/model.ts";
import * as primitives from "../types/primitives.ts";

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
      show(name)
    }; ${guess}give a descriptor, or a key of c or of the \`types\` option`,
  ));
}
