import { symbolOfLabel } from "../../abi/platform.ts";
import { CursorKind } from "../clang/kinds.ts";
import type { Cursor } from "../clang/tree.ts";
import type { TranslationUnit } from "../clang/unit.ts";
import { exportedName } from "../compile/exports.ts";
import { BindgenError } from "../error.ts";
import {
  type Constant,
  type Definition,
  type Documented,
  type Enumerator,
  type Header,
  isWide,
  type LibrarySymbol,
  type Omission,
  type TypeDeclaration,
} from "../model.ts";
import { translate } from "../translate/mod.ts";
import { Comments } from "./comments.ts";
import { evaluateConstants, type Outcome } from "./constants.ts";
import { Macros } from "./macros.ts";
import type { Probe } from "./probe.ts";
import { type Scope, type Scopes, scopesOf, type Selection } from "./scope.ts";
import type { Source } from "./source.ts";
import { StorageOrders } from "./storage_order.ts";
import { stringLiteralOf } from "./string_literal.ts";
import { tagOf, Tags } from "./tags.ts";
import { target } from "./target.ts";
import { TypeReader } from "./types.ts";

/** How to read a header. */
export interface ReadOptions extends Selection {
  /** The module is to open on every platform. */
  readonly anyPlatform?: boolean;
  /** What is compiled into the module's own library, by name. */
  readonly definitions?: ReadonlyMap<string, Definition>;
  /** Sizes and offsets read as numbers. */
  readonly numbers?: boolean;
  /** Is told of each step as it starts. */
  readonly onProgress?: (step: string) => void;
}

/** Parses a header and reads the selected declarations. */
export function readHeader(source: Source, options: ReadOptions): Header {
  using units = new DisposableStack();
  options.onProgress?.("Parsing");
  return new HeaderReader(units.use(source.parse()), options)
    .read(source, units);
}

/** A question for clang, and what to do with the answer. */
interface Question extends Probe {
  settle(outcome: Outcome): void;
}

class HeaderReader {
  readonly #unit: TranslationUnit;
  readonly #cursors: readonly Cursor[];
  readonly #scopes: Scopes;
  readonly #anyPlatform: boolean;
  readonly #definitions: ReadOptions["definitions"];
  readonly #onProgress: ReadOptions["onProgress"];
  readonly #comments: Comments;
  readonly #tags: Tags;
  readonly #types: TypeReader;
  /** Every declaration of each function and variable, in scope or not. */
  readonly #objects: Map<string, Cursor[]>;
  readonly #macros: Macros;
  readonly #questions: Question[] = [];
  readonly #constants = new Map<string, Constant>();
  readonly #symbols = new Map<string, LibrarySymbol>();
  readonly #omissions: Omission[] = [];

  constructor(unit: TranslationUnit, options: ReadOptions) {
    const cursors = unit.root.children();
    this.#unit = unit;
    this.#cursors = cursors;
    this.#comments = new Comments(unit);
    this.#tags = new Tags(cursors);
    this.#types = new TypeReader(
      this.#tags,
      this.#comments,
      new StorageOrders(unit, cursors),
      options.numbers === true,
    );
    this.#objects = Map.groupBy(
      cursors.filter(isObject),
      ({ spelling }) => spelling,
    );
    this.#macros = new Macros(unit, cursors);
    this.#scopes = scopesOf(unit, cursors, this.#macros, options);
    this.#anyPlatform = options.anyPlatform ?? false;
    this.#definitions = options.definitions;
    this.#onProgress = options.onProgress;
  }

  read(source: Source, units: DisposableStack): Header {
    if (this.#macros.definitions.has("__cplusplus")) {
      throw new BindgenError("Cannot bind C++: the header must be parsed as C");
    }
    const { direct, indirect, foreign } = this.#scopes;
    this.#readScope(direct, source, units);
    const first = new Set([...this.#finish(), ...this.#constants.values()]);
    const taken = new Set([...this.#constants.keys(), ...this.#symbols.keys()]);
    this.#readScope(
      (cursor, name) =>
        indirect(cursor, name) &&
        (cursor.kind === CursorKind.typedef || cursor.isTag ||
          !taken.has(name)),
      source,
      units,
    );
    this.#onProgress?.("Translating macros");
    const translated = translate(this.#omissions, {
      source,
      cursors: this.#cursors,
      objects: this.#objects,
      macros: this.#macros,
      comments: this.#comments,
      types: this.#types,
      symbols: this.#symbols,
      anyPlatform: this.#anyPlatform,
      readObject: (name) => this.#readObject(name, this.#objects.get(name)!),
      compiled: (name) =>
        this.#definitions?.has(name)
          ? this.#symbolOf(name, this.#objects.get(name)!)
          : undefined,
    });
    const types = [...this.#finish(), ...translated.types];
    const constants = [...this.#constants.values()];
    return {
      types,
      constants,
      symbols: [...this.#symbols.values(), ...translated.symbols],
      initialisers: translated.initialisers,
      // A macro often wraps the function or enumerator whose name it has.
      omissions: translated.omissions.filter(({ name }) =>
        !this.#symbols.has(name) && !this.#constants.has(name)
      ),
      indirect: new Set([...types, ...constants]).difference(first),
      foreign,
    };
  }

  #readScope(inScope: Scope, source: Source, units: DisposableStack): void {
    this.#onProgress?.("Reading declarations");
    for (const cursor of this.#cursors) {
      if (cursor.isTag) this.#readTag(cursor, inScope);
      else if (cursor.kind === CursorKind.typedef) {
        if (inScope(cursor, cursor.spelling)) this.#types.declare(cursor);
      }
    }
    for (const [name, declarations] of this.#objects) {
      if (declarations.some((cursor) => inScope(cursor, name))) {
        this.#readObject(name, declarations);
      }
    }
    for (const [name, cursor] of this.#macros.definitions) {
      if (inScope(cursor, name)) this.#readMacro(name, cursor);
    }
    this.#onProgress?.("Evaluating constants");
    const questions = this.#questions.splice(0);
    evaluateConstants(source, questions, this.#types, units)
      .forEach((outcome, i) => questions[i].settle(outcome));
  }

  /** The types so far. An enum that is needed brings its members along. */
  #finish(): readonly TypeDeclaration[] {
    const types = this.#types.finish();
    for (const type of types) {
      if (type.kind !== "enum") continue;
      this.#addEnumerators(type.members, () => true);
    }
    return types;
  }

  #readTag(cursor: Cursor, inScope: Scope): void {
    const tag = tagOf(cursor);
    if (tag !== "" && inScope(cursor, tag)) this.#types.declare(cursor);
    if (cursor.kind !== CursorKind.enum) {
      // In C, a tag declared inside a struct belongs to the file.
      for (const child of cursor.children()) {
        if (child.isTag) this.#readTag(child, inScope);
      }
      return;
    }
    this.#addEnumerators(
      this.#types.readEnumerators(cursor),
      (name) => inScope(cursor, name),
    );
  }

  #addEnumerators(
    members: readonly Enumerator[],
    wanted: (name: string) => boolean,
  ): void {
    const wide = isWide(members);
    for (const { name, doc, value } of members) {
      if (this.#constants.has(name) || !wanted(name)) continue;
      this.#constants.set(name, {
        name,
        doc,
        value: wide ? value : Number(value),
      });
    }
  }

  #readObject(name: string, declarations: readonly Cursor[]): void {
    // A later declaration can add an `asm` label or the length of an array.
    const cursor = declarations.at(-1)!;
    const isVariable = cursor.kind === CursorKind.variable;
    const isState = isVariable && !cursor.type.isConst &&
      this.#definitions?.has(cursor.spelling);
    if (isVariable && !cursor.isExternal && !isState) {
      this.#readStatic({ name, doc: this.#docOf(declarations) }, cursor);
      return;
    }
    // The translator names an inline function, even a compiled one: a macro may hide it.
    const reason = isState ? undefined : whyNotExported(declarations);
    if (reason !== undefined) this.#omissions.push({ name, reason });
    else this.#symbols.set(name, this.#symbolOf(name, declarations));
  }

  #docOf(declarations: readonly Cursor[]): string {
    return declarations.map((each) => this.#comments.of(each))
      .find((text) => text !== "") ?? "";
  }

  #symbolOf(name: string, declarations: readonly Cursor[]): LibrarySymbol {
    const cursor = declarations.at(-1)!, doc = this.#docOf(declarations);
    const isFunction = cursor.kind === CursorKind.function;
    const defined = this.#definitions?.get(cursor.spelling);
    const deprecated = cursor.isDeprecated && !doc.includes("@deprecated");
    return {
      kind: isFunction ? "function" : "variable",
      name,
      doc: [
        doc,
        deprecated ? "@deprecated" : "",
      ].filter((part) => part !== "").join("\n\n"),
      optional: isFunction && declarations.some(({ isWeak }) => isWeak),
      symbol: defined
        ? exportedName(defined.name)
        : symbolOfLabel(cursor.linkName, target()),
      defined,
      type: isFunction
        ? this.#types.readFunction(bestNamed(declarations))
        : this.#types.readVariable(cursor),
    };
  }

  #readStatic(head: Documented, cursor: Cursor): void {
    const value = stringLiteralOf(cursor);
    if (value !== undefined) this.#record(head, { kind: "value", value });
    else if (cursor.type.isConst) {
      this.#questions.push({
        expression: head.name,
        settle: (outcome) => this.#record(head, outcome),
      });
    } else this.#omissions.push({ name: head.name, reason: "static variable" });
  }

  #readMacro(name: string, cursor: Cursor): void {
    const reason = this.#macros.whyNoValue(name);
    const declarations = this.#objects.get(this.#macros.renamed(name) ?? "");
    if (reason !== undefined) {
      this.#ifDefined(name, () => this.#omissions.push({ name, reason }));
    } else if (declarations?.at(-1)?.isExternal) {
      // After `#define open open64`, that is the name by which C calls it.
      this.#ifDefined(name, () => this.#readObject(name, declarations));
    } else {
      const doc = this.#comments.of(cursor);
      this.#questions.push({
        expression: name,
        ifDefined: name,
        settle: (outcome) => this.#record({ name, doc }, outcome),
      });
    }
  }

  #ifDefined(macro: string, action: () => void): void {
    this.#questions.push({
      expression: "0",
      ifDefined: macro,
      settle: ({ kind }) => {
        if (kind !== "undefined") action();
      },
    });
  }

  #record({ name, doc }: Documented, outcome: Outcome): void {
    if (outcome.kind === "omitted") {
      this.#omissions.push({ name, reason: outcome.reason });
    } else if (outcome.kind === "value") {
      // As in C, a macro hides an enumerator of the same name.
      doc = this.#constants.get(name)?.doc || doc;
      // One that only names an enumerator is a bigint if that is.
      const named = this.#constants.get(this.#macros.renamed(name) ?? "")
        ?.value;
      const wide = typeof named === "bigint" && Number(named) === outcome.value;
      this.#constants.set(name, {
        name,
        doc,
        value: wide ? named : outcome.value,
      });
    }
  }
}

function isObject({ kind }: Cursor): boolean {
  return kind === CursorKind.function || kind === CursorKind.variable;
}

function whyNotExported(declarations: readonly Cursor[]): string | undefined {
  const cursor = declarations.at(-1)!;
  const isFunction = cursor.kind === CursorKind.function;
  // One plain declaration promises a symbol, even if an inline body follows.
  if (isFunction && (cursor.isExternal ? declarations[0] : cursor).isInline) {
    return "inline function";
  }
  if (!cursor.isExternal) return "static function";
  if (cursor.isThreadLocal) return "thread-local variable";
  if (cursor.isUnavailable) return "marked unavailable";
  return undefined;
}

/** The declaration that has the most parameters and names the most of them. */
function bestNamed(declarations: readonly Cursor[]): Cursor {
  const score = (cursor: Cursor): number =>
    cursor.children(CursorKind.parameter)
      .reduce((sum, { spelling }) => sum + (spelling === "" ? 1 : 2), 0);
  return declarations.reduce((best, next) =>
    score(next) >= score(best) ? next : best
  );
}
