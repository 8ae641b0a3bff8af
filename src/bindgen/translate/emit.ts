/**
 * Writes the translated macros and inline functions into a module.
 *
 * @module
 */

import { type Definitions, reasonOf, Unbindable } from "../emit/definitions.ts";
import { typeOfLiteral } from "../emit/data_type.ts";
import {
  exported,
  helper,
  inForm,
  type Name,
  type Statement,
  withoutUntyped,
} from "../emit/forms.ts";
import { IMPORTED_TYPES, type Names, OWN_LOCALS } from "../emit/names.ts";
import { call, docComment, flat, generic, type Item } from "../emit/printer.ts";
import { claimIdentifier, quote } from "../emit/syntax.ts";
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
  readonly statement: Statement;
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
    const statement: Statement = (form) =>
      form === "d.ts" ? [] : [
        ...docComment(`The body of ${name}, and of others that have its form.`),
        ...[
          `function ${local}(${inputs.join(", ")})${
            inForm("«: Translated»", form)
          } {`,
          ...lines.map((line) => `  ${line}`),
          "}",
        ].map((line) => form === "js" ? withoutUntyped(line) : line),
      ];
    const maker = { name: local, statement };
    this.#makers.set(family, maker);
    this.#code.push(...statement("ts"));
    return maker;
  }

  /** A struct that the header defines is of no use here if the module has it as opaque. */
  #term(type: Type, user: string): Term {
    const term = this.#definitions.term(type, user);
    if (term.incomplete === undefined || !recordOf(type)?.body) return term;
    throw new Unbindable(term.incomplete);
  }

  /** The top-level statements that go with the entries. */
  statements(initialisers: readonly Initialiser[]): Statement[] {
    const objects = initialisers.flatMap((initialiser) => {
      try {
        return [this.#initialiser(initialiser)];
      } catch (error) {
        const { name } = initialiser;
        this.#definitions.omissions.push({ name, reason: reasonOf(error) });
        return [];
      }
    });
    const functions = this.#standalone.map((symbol) => this.#function(symbol));
    const used = [...this.#code, ...functions.length > 0 ? ["unknown("] : []];
    return [
      ...objects,
      ...functions,
      ...Array.from(this.#makers.values(), ({ statement }) => statement),
      ...supportFor(used.join("\n")),
    ];
  }

  #initialiser({ name, doc, type, code, isComplete }: Initialiser): Statement {
    const annotation = isComplete
      ? typeOfLiteral(code)
      : flat(generic("InputOf", this.#term(type, name).type));
    return exported({
      name: this.#claim(name),
      doc,
      type: annotation,
      isInferred: isComplete,
      value: wrapLine(code, 80).join("\n"),
    });
  }

  /** Each has a call site of its own, and a property that is set once, so V8 can inline it. */
  #function({ name, doc, type, inline }: LibrarySymbol): Statement {
    const claimed = this.#claim(name);
    const bound = claimIdentifier(`bound_${claimed.local}`, this.#locals);
    const taken = new Set([bound, "c", "symbols", ...SUPPORT_NAMES]);
    const list = signatureOf(type)!.parameters
      .map((_, i) =>
        claimIdentifier(
          inline!.parameters[i].replace(/^_(?=[a-z])/i, ""),
          taken,
        )
      ).join(", ");
    const declaration = exported({
      name: claimed,
      doc,
      type: `FunctionOf<typeof ${property(atom("symbols"), name).text}>`,
      value: `(${list}) =>\n  (${bound}.fn ??= c.inline(unknown(symbols), ${
        quote(name)
      }))(${list})`,
    });
    const holder = helper(`const ${bound}«: Untyped» = {};`);
    return (form) => [...declaration(form), ...holder(form)];
  }

  #claim(name: string): Name {
    const exported = this.#exports.has(name)
      ? claimIdentifier(name, this.#exports)
      : name;
    this.#exports.add(exported);
    return { exported, local: claimIdentifier(exported, this.#locals) };
  }
}
