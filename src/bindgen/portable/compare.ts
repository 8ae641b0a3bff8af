/**
 * Compares what a header declares here with what it declares on other platforms.
 *
 * @module
 */

import { host } from "../../abi/platform.ts";
import { Definitions } from "../emit/definitions.ts";
import { assignNames } from "../emit/names.ts";
import {
  type Constant,
  type Documented,
  type Field,
  type Header,
  type Initialiser,
  type LibrarySymbol,
  primitive,
  type RecordBody,
  type RecordDeclaration,
  type Type,
  type TypeDeclaration,
  type Value,
} from "../model.ts";
import { isSignedOn } from "../read/target.ts";
import { checkLayout } from "./layouts.ts";
import { OTHER_PLATFORMS } from "./platforms.ts";
import {
  commonType,
  Difference,
  type On,
  partOf,
  requireSame,
} from "./types.ts";

/**
 * The comparison of a header, whose types it changes in place where one of a fixed
 * width is right everywhere.
 */
export class Comparison {
  /** The first difference of each declaration that has one. */
  readonly differences = new Map<string, string>();
  /** The structs that another takes the place of elsewhere, as with `FILE`. */
  readonly replaced = new Map<RecordDeclaration, string>();
  /** The symbols and constants that some other platform does not declare. */
  readonly absent: On<string>[] = [];
  readonly #counterparts = new Map<
    RecordDeclaration,
    On<RecordDeclaration>[]
  >();
  /** The records that have a counterpart which is yet to be compared. */
  readonly #waiting = new Set<RecordDeclaration>();
  readonly #others: readonly On<Header>[];

  constructor(ours: Header, others: readonly On<Header>[]) {
    this.#others = others;
    const types = this.#index(({ types }) => types, keyOfType);
    // A typedef comes after those that it uses, and so has what they became.
    for (const type of ours.types) {
      this.#attempt(type, () => this.#type(type, types(type)));
    }
    this.#compareAll(
      ours,
      ({ symbols }) => symbols,
      (symbol, others) => this.#symbol(symbol, others),
    );
    this.#compareAll(ours, ({ constants }) => constants, compareConstant);
    this.#compareAll(
      ours,
      ({ initialisers }) => initialisers,
      (initialiser, others) => this.#initialiser(initialiser, others),
    );
    // A set's iterator also visits what is added on the way.
    for (const record of this.#waiting) {
      this.#waiting.delete(record);
      this.#attemptRecord(record, (body, others) => this.#fields(body, others));
    }
    for (const record of this.#counterparts.keys()) this.#aliases(record);
    const definitions = new Definitions(assignNames(ours));
    for (const record of ours.types) {
      if (!("body" in record)) continue;
      this.#attemptRecord(record, (_, others) => {
        // Even where it is not declared, importing the module must not throw.
        for (const platform of OTHER_PLATFORMS) {
          checkLayout(record, { platform, value: undefined }, definitions);
        }
        for (const each of others) checkLayout(record, each, definitions);
      });
    }
  }

  /** Gives a way to find a declaration's namesakes. */
  #index<T extends Documented>(
    list: (header: Header) => readonly T[],
    key: (each: T) => string = ({ name }) => name,
  ): (ours: T) => On<T>[] {
    const tables = partOf(
      this.#others,
      (header) => new Map(list(header).map((each) => [key(each), each])),
    );
    return (ours) =>
      partOf(tables, (table) => table.get(key(ours))!)
        .filter(({ value }) => value !== undefined);
  }

  #compareAll<T extends Documented>(
    ours: Header,
    list: (header: Header) => readonly T[],
    compare: (ours: T, others: readonly On<T>[]) => void,
  ): void {
    const namesakes = this.#index(list);
    const declared = partOf(this.#others, meanings);
    for (const each of list(ours)) {
      const others = namesakes(each);
      this.#attempt(each, () => {
        for (const { platform, value } of declared) {
          if (others.some((other) => other.platform === platform)) continue;
          const meaning = value.get(each.name);
          if (meaning !== undefined) {
            throw new Difference("it", platform, meaning, "what it is here");
          }
          this.absent.push({ platform, value: each.name });
        }
        compare(each, others);
      });
    }
  }

  #attempt({ name }: Documented, compare: () => void): void {
    try {
      compare();
    } catch (error) {
      if (!(error instanceof Difference)) throw error;
      if (!this.differences.has(name)) {
        this.differences.set(name, error.message);
      }
    }
  }

  #attemptRecord(
    record: RecordDeclaration,
    compare: (ours: RecordBody, others: readonly On<RecordBody>[]) => void,
  ): void {
    const { name, body, withheld } = record;
    const others = this.#counterparts.get(record) ?? [];
    const settled = this.replaced.has(record) || this.differences.has(name);
    if (body === null || withheld || settled) return;
    this.#attempt(record, () => {
      try {
        requireSame(
          "it",
          record,
          others,
          ({ body }) => body ? `a ${record.kind} with fields` : "incomplete",
        );
        compare(body, partOf(others, ({ body }) => body!));
      } catch (error) {
        const other = error instanceof Difference &&
          others.find(({ platform, value }) =>
            platform === error.platform && value.name !== name
          );
        if (!other) throw error;
        const { platform: { os }, value } = other;
        this.replaced.set(record, `${value.name} has its place on ${os}`);
      }
    });
  }

  readonly #pair = (
    ours: RecordDeclaration,
    theirs: On<RecordDeclaration>,
  ): void => {
    const known = this.#counterparts.get(ours) ?? [];
    if (known.some(({ value }) => value === theirs.value)) return;
    this.#counterparts.set(ours, [...known, theirs]);
    this.#waiting.add(ours);
  };

  /** Compares the `type` of something, and makes it the one that fits all. */
  #unify<T extends { type: Type }>(
    subject: string,
    ours: T,
    others: readonly On<T>[],
  ): void {
    const types = partOf(others, ({ type }) => type);
    ours.type = commonType(subject, ours.type, types, this.#pair);
  }

  #type(ours: TypeDeclaration, others: readonly On<TypeDeclaration>[]): void {
    if (ours.withheld) return;
    const use = (declaration: TypeDeclaration): Type => ({
      kind: "named",
      declaration,
    });
    const types = partOf(others, use);
    if (ours.kind === "typedef") {
      ours.type = commonType("it", ours.type, types, this.#pair);
    } else if (ours.kind === "enum") {
      // Its members need all 64 bits, also where there was nothing to compare.
      if (ours.layout.size === 8 && ours.base.kind === "primitive") {
        const signed = isSignedOn(host, ours.base.name);
        Object.assign(ours, { base: primitive(signed ? "int64" : "uint64") });
      }
      commonType("it", ours.base, types, this.#pair);
    } else commonType("it", use(ours), types, this.#pair);
  }

  #fields(ours: RecordBody, others: readonly On<RecordBody>[]): void {
    const spell = (field: Field | undefined): string =>
      field === undefined
        ? "missing"
        : `${field.name || "unnamed"}${
          field.bitWidth === null ? "" : ` : ${field.bitWidth}`
        }`;
    const lengths = others.map(({ value }) => value.fields.length);
    for (let i = 0; i < Math.max(ours.fields.length, ...lengths); i++) {
      const field = ours.fields[i];
      const theirs = partOf(others, ({ fields }) => fields[i]);
      requireSame(`field ${i + 1}`, field, theirs, spell);
      this.#unify(`field ${field.name || i + 1}`, field, theirs);
    }
  }

  /** An alias must name the same field everywhere. */
  #aliases(record: RecordDeclaration): void {
    for (const alias of record.aliases ?? []) {
      const others = partOf(
        this.#counterparts.get(record)!,
        ({ aliases }) =>
          aliases?.find(({ name }) => name === alias.name) ?? alias,
      );
      this.#attempt(
        alias,
        () => requireSame("it", alias, others, ({ path }) => path.join(".")),
      );
    }
  }

  #symbol(ours: LibrarySymbol, others: readonly On<LibrarySymbol>[]): void {
    requireSame("it", ours, others, meaningOf);
    this.#unify("it", ours, others);
    if (ours.inline === undefined) return;
    const bodies = partOf(others, ({ inline }) => inline!);
    requireSameCode(
      ours.inline.lines.join("\n"),
      partOf(bodies, ({ lines }) => lines.join("\n")),
    );
    const types = ours.inline.types.map((type, i) => {
      const theirs = partOf(bodies, ({ types }) => types[i]);
      return commonType("a type that it uses", type, theirs, this.#pair);
    });
    Object.assign(ours.inline, { types });
  }

  #initialiser(ours: Initialiser, others: readonly On<Initialiser>[]): void {
    this.#unify("it", ours, others);
    requireSameCode(ours.code, partOf(others, ({ code }) => code));
  }
}

/** C keeps tags apart from other names. */
function keyOfType({ origin, name }: TypeDeclaration): string {
  return `${origin} ${name}`;
}

/** What each name of a header stands for, types aside. */
function meanings(
  { omissions, constants, initialisers, symbols }: Header,
): Map<string, string> {
  return new Map([
    ...omissions.map(({ name, reason }) => [name, `unbound (${reason})`]),
    ...constants.map(({ name }) => [name, "a constant"]),
    ...initialisers.map(({ name }) => [name, "an initialiser"]),
    ...symbols.map((symbol) => [symbol.name, meaningOf(symbol)]),
  ] as [string, string][]);
}

function meaningOf({ kind, symbol, inline }: LibrarySymbol): string {
  return inline ? `a translated ${kind}` : `the library's ${kind} ${symbol}`;
}

function requireSameCode(ours: string, others: readonly On<string>[]): void {
  const other = others.find(({ value }) => value !== ours);
  if (other === undefined) return;
  const { platform } = other;
  throw new Difference("what it computes", platform, "different", "the same");
}

function compareConstant(
  ours: Constant,
  others: readonly On<Constant>[],
): void {
  requireSame("it", ours, others, ({ value }) => spellValue(value));
}

function spellValue(value: Value): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (value instanceof Uint8Array) return `the bytes ${value.join(" ")}`;
  if (Object.is(value, -0)) return "-0";
  return typeof value === "object" && value !== null
    ? `the address ${value.address}`
    : `${value}`;
}
