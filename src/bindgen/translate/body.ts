/**
 * Writes a translated body as the function that an entry has for `inline`.
 *
 * @module
 */

import { claimIdentifier } from "../emit/syntax.ts";
import type { InlineBody } from "../model.ts";
import { type Family, withKeys } from "./shared_bodies.ts";
import { wrapLine } from "./wrap.ts";

/** The columns left for a body, which is indented as a member of an entry. */
const WIDTH = 74;

/**
 * The function's lines, between `start` and `end`. `codes` are the descriptors of its
 * types. What differs within its family comes from variables, which `inputs` declare.
 */
export function writeBody(
  { parameters, lines, needs }: InlineBody,
  codes: readonly string[],
  family: Family,
  start: string,
  end: string,
): { lines: string[]; inputs: string[] } {
  const taken = new Set([
    ...parameters,
    ...lines.join().match(/(?<=\b(let|const) )[^\s:;]+/g) ?? [],
  ]);
  const hidden = codes.map((code) => taken.has(code.split(".")[0]));
  for (const word of codes.join().match(/[\w$]+/g) ?? []) taken.add(word);
  const keys = new Map(
    family.needs.map((
      i,
      n,
    ) => [needs[i], claimIdentifier(`symbol${n + 1}`, taken)]),
  );
  const inputs = Array.from(keys.values(), (key) => `${key}: Untyped`);
  // A descriptor is made once, and out of reach of the body's own names.
  const before: string[] = [];
  let count = 0;
  const descriptors = codes.map((code, i) => {
    const differs = family.types.includes(i);
    if (!differs && !code.includes("(") && !hidden[i]) return code;
    const local = claimIdentifier(`type${++count}`, taken);
    if (differs) inputs.push(`${local}: Untyped`);
    else before.push(`const ${local} = ${code};`);
    return local;
  });
  const body = lines.map((line) =>
    withKeys(line, keys).split("\0").map((part, i) =>
      i % 2 ? descriptors[+part] : part
    ).join("")
  );
  const outer = `${start}(${needs.length > 0 ? "s" : ""}) =>`;
  const inner = `(${parameters.join(", ")}) =>`;
  const block = (all: readonly string[], indent: string): string[] =>
    all.flatMap((line) => wrapLine(indent + line, WIDTH));
  return {
    inputs,
    lines: before.length > 0
      ? [
        `${outer} {`,
        ...block([...before, `return ${inner} {`], "  "),
        ...block(body, "    "),
        "  };",
        `}${end}`,
      ]
      : body.length === 0
      ? [`${outer} ${inner} {}${end}`]
      : [`${outer} ${inner} {`, ...block(body, "  "), `}${end}`],
  };
}
