/**
 * Leaves declarations out of a header that has been read.
 *
 * @module
 */

import { namedFields } from "./emit/verify.ts";
import type { Documented, Header, TypeDeclaration } from "./model.ts";

const EXCLUDED = "left out by --exclude";

/** `header` without the names that match. Others may point to a type, so it turns opaque. */
export function without(header: Header, patterns: readonly RegExp[]): Header {
  const matches = ({ name }: Documented): boolean =>
    patterns.some((pattern) => pattern.test(name));
  const kept = <T extends Documented>(all: readonly T[]): T[] =>
    all.filter((each) => !matches(each));
  for (const type of header.types) {
    if (type.kind === "enum") {
      Object.assign(type, { members: kept(type.members) });
    } else if (type.kind !== "typedef") type.aliases &&= kept(type.aliases);
  }
  const { constants, symbols, initialisers } = header;
  const gone = [...constants, ...symbols, ...initialisers].filter(matches);
  return withhold({
    ...header,
    constants: kept(constants),
    symbols: kept(symbols),
    initialisers: kept(initialisers),
    omissions: [
      ...header.omissions,
      ...gone.map(({ name }) => ({ name, reason: EXCLUDED })),
    ],
  }, new Map(header.types.filter(matches).map((type) => [type, EXCLUDED])));
}

/** Makes types opaque, each for its reason, and drops the code that may use their fields. */
export function withhold(
  header: Header,
  types: ReadonlyMap<TypeDeclaration, string>,
): Header {
  const owners = new Map<string, string>();
  for (const [type, reason] of types) {
    type.withheld = reason;
    const fields = "body" in type && type.body?.fields || [];
    for (const { name } of namedFields(fields, 0)) owners.set(name, type.name);
  }
  const omissions = [...header.omissions];
  const symbols = header.symbols.filter(({ name, inline }) => {
    const field = inline?.lines.join("\n").match(/(?<=\.)[\w$]+/g)
      ?.find((member) => owners.has(member));
    if (field === undefined) return true;
    const reason = `may use a field of ${owners.get(field)}, which is opaque`;
    omissions.push({ name, reason });
    return false;
  });
  return { ...header, symbols, omissions };
}
