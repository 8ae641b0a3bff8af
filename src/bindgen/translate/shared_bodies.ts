/**
 * Finds the macros that a header writes again for each of its classes. They share one
 * body in the module, whose length is most of what an import costs.
 *
 * @module
 */

import type { InlineBody, LibrarySymbol } from "../model.ts";
import { isSame } from "./shapes.ts";

/** V8 optimises a shared body less well, so it has to save a lot. */
const LEAST_MEMBERS = 16;

const SYMBOL =
  /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|(?<![\p{ID_Continue}$.])s\.([\w$]+)(?![\p{ID_Continue}$])/gu;

/** Bodies that differ only in some of the symbols and types that they use. */
export interface Family {
  /** The indexes in `needs` that differ. */
  readonly needs: readonly number[];
  /** The indexes in `types` that differ. */
  readonly types: readonly number[];
}

/** The family of each body that has one. */
export function familiesOf(
  symbols: readonly LibrarySymbol[],
): Map<InlineBody, Family> {
  // One that needs no library may be mere arithmetic, which V8 has to inline.
  const bodies = symbols.flatMap(({ inline }) =>
    inline?.standalone === false ? [inline] : []
  );
  const groups = [...Map.groupBy(bodies, shapeOf).values()]
    .filter(({ length }) => length >= LEAST_MEMBERS);
  return new Map(groups.flatMap((group) => {
    const [{ needs, types }] = group;
    const family = {
      needs: [...needs.keys()].filter((i) =>
        group.some((body) => body.needs[i] !== needs[i])
      ),
      types: [...types.keys()].filter((i) =>
        group.some((body) => !isSame(body.types[i], types[i]))
      ),
    };
    return group.map((body) => [body, family]);
  }));
}

/** `line` with each `s.name` as `s[key]`, where `keys` has one for that name. */
export function withKeys(
  line: string,
  keys: ReadonlyMap<string, string>,
): string {
  return line.replace(
    SYMBOL,
    (text, name) => keys.has(name) ? `s[${keys.get(name)}]` : text,
  );
}

function shapeOf({ parameters, lines, needs }: InlineBody): string {
  const keys = new Map(needs.map((name, i) => [name, `${i}`]));
  return JSON.stringify([
    parameters,
    lines.map((line) => withKeys(line, keys)),
  ]);
}
