/**
 * Writes the translated macros and inline functions into a module.
 *
 * @module
 */

import { type Definitions, reasonOf, Unbindable } from "../emit/definitions.ts";
import { IMPORTED_TYPES, type Names, OWN_LOCALS } from "../emit/names.ts";
import { call, docComment, flat, type Item } from "../emit/printer.ts";
import { claimIdentifier, isIdentifierName, quote } from "../emit/syntax.ts";
import { member, type Term } from "../emit/terms.ts";
import type { Initialiser, InlineBody, LibrarySymbol, Type } from "../model.ts";
import { writeBody } from "./body.ts";
import { atom, property } from "./code.ts";
import { familiesOf, type Family } from "./shared_bodies.ts";
import { recordOf, signatureOf } from "./shapes.ts";
import { SUPPORT_NAMES, supportFor } from "./support.ts";
import { wrapLine } from "./wrap.ts";

const ALONE: Family = { needs: [], types: [] };

/** The function that makes the bodies of a family. */
interface Maker {
  readonly name: string;
  readonly lines: string[];
}

/** Writes the translated macros and inline functions of one module. */
export class Inlines {
  readonly #definitions: Definitions;
  readonly #families: ReadonlyMap<InlineBody, Family>;
  readonly #makers = new Map<Family, Maker>();
  readonly #exports = new Set(["open", "symbols", "target"]);
  readonly #locals = new Set([
    ...this.#exports,
    ...OWN_LOCALS,
    ...IMPORTED_TYPES,
  ]);
  readonly #bound = new Set<string>();
  readonly #standalone: LibrarySymbol[] = [];
  readonly #code: string[] = [];

  constructor(
    definitions: Definitions,
    names: Names,
    symbols: readonly LibrarySymbol[],
  ) {
    this.#definitions = definitions;
    this.#families = familiesOf(symbols);
    for (const { exported, local } of names.values()) {
      this.#exports.add(exported);
      this.#locals.add(local);
    }
  }

  /** What a symbol's entry has beyond its types. Call it for each bound symbol, in order. */
  members(symbol: LibrarySymbol): { values: Item[]; types: Item[] } {
    const { name, inline } = symbol;
    const value = inline && this.#member(name, inline);
    this.#bound.add(name);
    if (value === undefined) return { values: [], types: [] };
    if (inline!.standalone) this.#standalone.push(symbol);
    return { values: [value], types: [member("inline", "Translated")] };
  }

  #member(name: string, inline: InlineBody): Item {
    const missing = inline.needs.find((each) => !this.#bound.has(each));
    if (missing !== undefined) {
      throw new Unbindable(`uses ${missing}, which is not bound`);
    }
    const codes = inline.types.map((type) =>
      flat(this.#term(type, name).value)
    );
    const family = this.#families.get(inline);
    if (family === undefined) {
      const { lines } = writeBody(
        inline,
        codes,
        ALONE,
        "inline: translated(",
        "),",
      );
      this.#code.push(...lines);
      return { code: "", verbatim: lines };
    }
    const maker = this.#makers.get(family) ??
      this.#share(name, inline, codes, family);
    return member(
      "inline",
      call(
        maker.name,
        ...family.needs.map((i) => quote(inline.needs[i])),
        ...family.types.map((i) => codes[i]),
      ),
    );
  }

  /** Writes the function that makes the bodies of a family, of which `name` is the first. */
  #share(
    name: string,
    inline: InlineBody,
    codes: readonly string[],
    family: Family,
  ): Maker {
    const { lines, inputs } = writeBody(inline, codes, family, "return ", ";");
    const local = claimIdentifier(`body${this.#makers.size + 1}`, this.#locals);
    const maker = {
      name: local,
      lines: [
        ...docComment(`The body of ${name}, and of others that have its form.`),
        `function ${local}(${inputs.join(", ")}): Translated {`,
        ...lines.map((line) => `  ${line}`),
        "}",
      ],
    };
    this.#makers.set(family, maker);
    this.#code.push(...maker.lines);
    return maker;
  }

  /** A struct that the header defines is of no use here if the module has it as opaque. */
  #term(type: Type, user: string): Term {
    const term = this.#definitions.term(type, user);
    if (term.incomplete === undefined || !recordOf(type)?.body) return term;
    throw new Unbindable(term.incomplete);
  }

  /** The top-level statements that go with the entries. */
  statements(initialisers: readonly Initialiser[]): string[][] {
    const exports = this.#exports, locals = this.#locals;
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
    const objects = initialisers.flatMap((initialiser) => {
      const { name, doc, type, code, isComplete } = initialiser;
      try {
        const annotation = isComplete
          ? ""
          : `: InputOf<${flat(this.#term(type, name).type)}>`;
        return [
          declare(
            name,
            doc,
            (head) => wrapLine(`${head}${annotation} = ${code};`, 80),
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
    const makers = Array.from(this.#makers.values(), ({ lines }) => lines);
    return [
      ...objects,
      ...functions,
      ...makers,
      ...supportFor(used.join("\n")),
    ];
  }
}
