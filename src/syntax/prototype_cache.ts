/**
 * Many functions of a library differ only in their names, as `sin` and `cos` do, so a
 * table parses each such prototype once.
 *
 * @module
 */

import { parsePrototype, type Prototype } from "./prototype.ts";
import { MAX_LENGTH, roleOf } from "./tokenizer.ts";
import { requestParameter, type TypeNames } from "./type_names.ts";

/** The first word before a parenthesis, which is usually the function's name. */
const LIKELY_NAME = /(?<![\w$])[a-zA-Z]\w*(?=\s*\()/;

/** Gives what {@linkcode parsePrototype} would, as long as `types` does not change. */
export function cachingParser(types?: TypeNames): (text: string) => Prototype {
  const byRest = new Map<string, Prototype>();
  return (text) => {
    const match = text.length <= MAX_LENGTH && LIKELY_NAME.exec(text);
    if (!match || !isMereName(match[0])) return parsePrototype(text, types);
    const name = match[0], end = match.index + name.length;
    const rest = `${match.index} ${text.slice(0, match.index)}${
      text.slice(end)
    }`;
    const known = byRest.get(rest);
    if (known !== undefined) return { ...known, name };
    const parsed = parsePrototype(text, types);
    // The symbol must come from this very word, and not from another or an `asm` label.
    const isTheName = parsed.name === name && !rest.includes(name) &&
      !rest.includes("asm");
    // Whether `...` follows a printf format depends on the name.
    if (isTheName && !parsed.variadic) {
      byRest.set(rest, parsed);
    }
    return parsed;
  };
}

/** Whether the parser treats a function of this name like any other. */
function isMereName(word: string): boolean {
  return roleOf(word) === "name" && word !== "complex" &&
    requestParameter(word) === undefined;
}
