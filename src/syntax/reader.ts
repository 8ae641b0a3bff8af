/**
 * Reads the many prototypes of one table. They spell few types, again and again,
 * so a plain prototype is put together from parts that the parser has accepted
 * before. All others, and so every wrong one, go to the parser.
 *
 * @module
 */

import type { AnyType } from "../types/api.ts";
import { parsePrototype, type Prototype } from "./prototype.ts";
import { MAX_LENGTH, roleOf } from "./tokenizer.ts";
import type { TypeNames } from "./type_names.ts";

/** Only words, stars and commas: the result, the name and the parameters. */
const PLAIN = /^([\w\s*]*[\s*])(\w+)\s*\(([\w\s*,]*)\)(?:\s*;)?\s*$/;
/** A parameter, cut before the word that may be its name. */
const NAMED = /^([^]*[\s*])(\w+)$/;

type ParameterList = Pick<Prototype, "parameters" | "parameterNames">;

/** Gives what {@linkcode parsePrototype} would, as long as `types` does not change. */
export class PrototypeReader {
  readonly #results = new Map<string, AnyType>();
  /** By the text of a parameter without its name. */
  readonly #parameters = new Map<string, AnyType>();
  readonly #lists = new Map<string, ParameterList>();

  constructor(readonly types: TypeNames | undefined) {}

  read(text: string): Prototype {
    // What `complex` means depends on the word beside it, which may be a name.
    const parts = text.length <= MAX_LENGTH && !text.includes("complex") &&
      PLAIN.exec(text);
    if (!parts || roleOf(parts[2]) !== "name") {
      return parsePrototype(text, this.types);
    }
    const result = this.#results.get(parts[1]);
    const list = result &&
      (this.#lists.get(parts[3]) ?? this.#assemble(parts[3]));
    if (!list) return this.#learn(text, parts[1], parts[3]);
    const { parameters, parameterNames } = list;
    const name = parts[2];
    return { name, parameters, parameterNames, result, variadic: false };
  }

  #assemble(list: string): ParameterList | undefined {
    const parameters: AnyType[] = [];
    const parameterNames: (string | undefined)[] = [];
    const texts = list.split(",");
    for (let i = 0; i < texts.length; i++) {
      const text = texts[i].trim();
      let type = this.#parameters.get(text), name: string | undefined;
      if (type === undefined) {
        const parts = NAMED.exec(text);
        if (!parts || roleOf(name = parts[2]) !== "name") return undefined;
        type = this.#parameters.get(parts[1].trimEnd());
        if (type === undefined) return undefined;
      }
      parameters.push(type);
      parameterNames.push(name);
    }
    const assembled = { parameters, parameterNames };
    this.#lists.set(list, assembled);
    return assembled;
  }

  #learn(text: string, result: string, list: string): Prototype {
    const parsed = parsePrototype(text, this.types);
    this.#results.set(result, parsed.result);
    this.#lists.set(list, parsed);
    const texts = list.split(",");
    parsed.parameters.forEach((type, i) => {
      const text = texts[i].trim(), name = parsed.parameterNames[i];
      const parts = NAMED.exec(text);
      if (name === undefined) this.#parameters.set(text, type);
      else if (name === parts?.[2]) {
        this.#parameters.set(parts[1].trimEnd(), type);
      }
    });
    return parsed;
  }
}
