/**
 * Writes the translated macros and inline functions into a module.
 *
 * @module
 */

import { type Definitions, reasonOf, Unbindable } from "../emit/definitions.ts";
import { IMPORTED_TYPES, type Names, OWN_LOCALS } from "../emit/names.ts";
import { docComment, flat, type Item } from "../emit/printer.ts";
import { claimIdentifier, isIdentifierName, quote } from "../emit/syntax.ts";
import type { Term } from "../emit/terms.ts";
import type { Initialiser, InlineBody, LibrarySymbol, Type } from "../model.ts";
import { atom, property } from "./code.ts";
import { recordOf, signatureOf } from "./shapes.ts";
import { SUPPORT_NAMES, supportFor } from "./support.ts";
import { wrapLine } from "./wrap.ts";

/** The columns left for a body, which is indented as a member of an entry. */
const BODY_WIDTH = 74;

/** Writes the translated macros and inline functions of one module. */
export class Inlines {
  readonly #definitions: Definitions;
  readonly #names: Names;
  readonly #bound = new Set<string>();
  readonly #standalone: LibrarySymbol[] = [];
  readonly #code: string[] = [];

  constructor(definitions: Definitions, names: Names) {
    this.#definitions = definitions;
    this.#names = names;
  }

  /** What a symbol's entry has beyond its types. Call it for each bound symbol, in order. */
  members(symbol: LibrarySymbol): { values: Item[]; types: Item[] } {
    const { name, inline } = symbol;
    const verbatim = inline && this.#body(name, inline);
    this.#bound.add(name);
    if (verbatim === undefined) return { values: [], types: [] };
    if (inline!.standalone) this.#standalone.push(symbol);
    this.#code.push(...verbatim);
    return {
      values: [{ code: "", verbatim }],
      types: [{ label: "inline: ", code: "Translated" }],
    };
  }

  #body(
    name: string,
    { parameters, lines, types, needs }: InlineBody,
  ): string[] {
    const missing = needs.find((each) => !this.#bound.has(each));
    if (missing !== undefined) {
      throw new Unbindable(`uses ${missing}, which is not bound`);
    }
    const taken = new Set([
      ...parameters,
      ...lines.join().match(/(?<=\b(let|const) )[^\s:;]+/g) ?? [],
    ]);
    const codes = types.map((type) => flat(this.#term(type, name).value));
    const hidden = codes.map((code) => taken.has(code.split(".")[0]));
    for (const word of codes.join().match(/[\w$]+/g) ?? []) taken.add(word);
    // A descriptor is made once, and out of reach of the body's own names.
    const before: string[] = [];
    const descriptors = codes.map((code, i) => {
      if (!code.includes("(") && !hidden[i]) return code;
      const local = claimIdentifier(`type${before.length + 1}`, taken);
      before.push(`const ${local} = ${code};`);
      return local;
    });
    const body = lines.map((line) =>
      line.split("\0").map((part, i) => i % 2 ? descriptors[+part] : part).join(
        "",
      )
    );
    const head = `(${parameters.join(", ")}) =>`;
    const start = `inline: translated((${needs.length > 0 ? "s" : ""}) =>`;
    const block = (all: readonly string[], indent: string): string[] =>
      all.flatMap((line) => wrapLine(indent + line, BODY_WIDTH));
    if (before.length > 0) {
      return [
        `${start} {`,
        ...block([...before, `return ${head} {`], "  "),
        ...block(body, "    "),
        "  };",
        "}),",
      ];
    }
    return body.length === 0
      ? [`${start} ${head} {}),`]
      : [`${start} ${head} {`, ...block(body, "  "), "}),"];
  }

  /** A struct that the header defines is of no use here if the module has it as opaque. */
  #term(type: Type, user: string): Term {
    const term = this.#definitions.term(type, user);
    if (term.incomplete === undefined || !recordOf(type)?.body) return term;
    throw new Unbindable(term.incomplete);
  }

  /** The top-level statements that go with the entries. */
  statements(initialisers: readonly Initialiser[]): string[][] {
    const exports = new Set(["open", "symbols", "target"]);
    const locals = new Set([...exports, ...OWN_LOCALS, ...IMPORTED_TYPES]);
    for (const { exported, local } of this.#names.values()) {
      exports.add(exported);
      locals.add(local);
    }
    const declare = (
      name: string,
      doc: string,
      write: (head: string, local: string) => string[],
    ): string[] => {
      const exported = exports.has(name)
        ? claimIdentifier(name, exports)
        : name;
      exports.add(exported);
      const local = claimIdentifier(exported, locals);
      const alias = isIdentifierName(exported) ? exported : quote(exported);
      return [
        ...docComment(doc),
        ...write(`${local === exported ? "export " : ""}const ${local}`, local),
        ...local === exported ? [] : [`export { ${local} as ${alias} };`],
      ];
    };
    const objects = initialisers.flatMap(({ name, doc, type, code }) => {
      try {
        const term = this.#term(type, name);
        return [
          declare(
            name,
            doc,
            (head) =>
              wrapLine(`${head}: InputOf<${flat(term.type)}> = ${code};`, 80),
          ),
        ];
      } catch (error) {
        this.#definitions.omissions.push({ name, reason: reasonOf(error) });
        return [];
      }
    });
    // Each has a call site of its own, and a property that is set once, so V8 can inline it.
    const functions = this.#standalone.map(({ name, doc, type, inline }) =>
      declare(name, doc, (head, local) => {
        const bound = claimIdentifier(`bound_${local}`, locals);
        const taken = new Set([bound, "c", "symbols", ...SUPPORT_NAMES]);
        const list = signatureOf(type)!.parameters
          .map((_, i) =>
            claimIdentifier(
              inline!.parameters[i].replace(/^_(?=[a-z])/i, ""),
              taken,
            )
          ).join(", ");
        const entry = property(atom("symbols"), name).text;
        return [
          `${head}: FunctionOf<typeof ${entry}> = (${list}) =>`,
          `  (${bound}.fn ??= c.inline(unknown(symbols), ${
            quote(name)
          }))(${list});`,
          `const ${bound}: Untyped = {};`,
        ];
      })
    );
    const used = [...this.#code, ...functions.length > 0 ? ["unknown("] : []];
    return [...objects, ...functions, ...supportFor(used.join("\n"))];
  }
}
