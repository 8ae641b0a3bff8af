/**
 * Translates macros and inline functions to TypeScript, in three parses for all of them:
 * one expands them, one shows how each parameter is used, and one types the result.
 *
 * @module
 */

import { CursorKind } from "../clang/kinds.ts";
import type { Cursor } from "../clang/tree.ts";
import type {
  AliasDeclaration,
  Initialiser,
  InlineBody,
  LibrarySymbol,
  Omission,
  Parameter,
  Type,
} from "../model.ts";
import { MOST_CALLS } from "../read/budget.ts";
import { addAlias, pathOf } from "./field_aliases.ts";
import type { Context } from "./context.ts";
import { Declarations } from "./declarations.ts";
import { fallbackSnippet, mayStandIn } from "./fallback_macros.ts";
import {
  expand,
  type Expansions,
  identifiersOf,
  placeholder,
  UNSTABLE,
  withoutLiterals,
} from "./expand.ts";
import { listIn, readInitialiser } from "./initialisers.ts";
import { preferencesFor } from "./struct_preferences.ts";
import {
  accessOf,
  byFields,
  type Choice,
  infer,
  isOnlyRead,
  NOT_A_COPY,
  PLAIN_INT,
  widen,
} from "./parameters.ts";
import { attempt, Refusal, refuse } from "./refusal.ts";
import { isSame, signatureOf, VOID } from "./shapes.ts";
import { translateBody } from "./statements.ts";
import { dataSnippet, isStaticData, readStaticData } from "./static_data.ts";
import { compile, type Node, type Snippet } from "./tree.ts";
import { declarationOf, readType, typeIn } from "./type_names.ts";

/** What became of the macros and inline functions. */
export interface Translated {
  readonly symbols: readonly LibrarySymbol[];
  readonly initialisers: readonly Initialiser[];
  /** The macros that stand for types. */
  readonly types: readonly AliasDeclaration[];
  readonly omissions: readonly Omission[];
}

/** A macro on its way. */
interface Macro {
  readonly name: string;
  text: string;
  /** Undefined unless it is called like a function. */
  readonly parameters: readonly string[] | undefined;
  choices: readonly Choice[];
  tree?: Node;
  /** The same with 64-bit parameters, if C computes otherwise with those. */
  asLong?: Macro;
}

const NOT_CODE = "not an expression or a statement whose arguments are values";

const RECURSIVE = "calls itself";
const REMEDY = "; use --compile";

/** What clang prints in a function's body, and then cannot read again. */
const MISPRINTED: readonly [RegExp, string][] = [
  [/\b(_Alignas|alignas|aligned) ?\(/, "has an aligned variable"],
  [/\bbool\b/, "has a bool variable or cast"],
  [/\b(__asm__|asm)\b/, "has assembly"],
  [/\((unnamed|anonymous)\b|\b(struct|union|enum) \{/, "has an unnamed type"],
];

/** Translates what it can of `omitted`, and gives back the rest. */
export function translate(
  omitted: readonly Omission[],
  context: Context,
): Translated {
  using units = new DisposableStack();
  return new Translator(context, units).run([...omitted]);
}

class Translator {
  readonly declarations: Declarations;
  /** By name: true once it is bound, or why it is not. Others keep their old reason. */
  readonly #outcomes = new Map<string, true | string>();
  /** Each after those that it calls. */
  readonly #symbols: LibrarySymbol[] = [];
  readonly #initialisers: Initialiser[] = [];
  readonly #types: AliasDeclaration[] = [];
  readonly #macros = new Map<string, Macro>();
  /** The macros that have the name of one of the library's functions. */
  readonly #fallbacks = new Set<string>();
  /** The `static const` structs and arrays. */
  #data: readonly string[] = [];
  /** By name, the limit that a compiled snippet passes. */
  readonly #limits = new Map<string, string>();
  /** How many functions are being translated, each called by the one before. */
  #callDepth = 0;
  /** The body of each function that has one, as clang prints it. */
  readonly #printed = new Map<string, string>();
  readonly #functionTrees = new Map<string, Node>();
  readonly #functions = new Map<string, LibrarySymbol | Refusal>();

  constructor(readonly context: Context, readonly units: DisposableStack) {
    this.declarations = new Declarations(context);
  }

  run(omitted: readonly Omission[]): Translated {
    const { context } = this;
    const names = [...new Set(omitted.map(({ name }) => name))];
    const macros = names.filter((name) => this.#isCandidate(name));
    const functions = names.filter((name) => this.#isInline(name));
    this.#data = names.filter((name) =>
      isStaticData(context.objects.get(name)?.at(-1))
    );
    if (
      macros.length + functions.length + this.#fallbacks.size +
          this.#data.length > 0
    ) {
      const uses = [...macros, ...this.#fallbacks].map((name) => ({
        name,
        arity: this.#parametersOf(name)?.length,
      }));
      this.#translateAll(expand(context.source, uses, this.units), functions);
    }
    const omissions = omitted.flatMap((omission) => {
      const outcome = this.#outcomes.get(omission.name) ?? omission.reason;
      return outcome === true ? [] : [{ ...omission, reason: outcome }];
    });
    const needed = new Set([
      ...names.filter((name) => this.#outcomes.get(name) === true),
      ...Array.from(context.symbols.values()).flatMap(({ fallback }) =>
        fallback ?? []
      ),
    ]);
    const symbols = this.#symbols.toReversed().filter(({ name, inline }) => {
      if (!needed.has(name)) return false;
      for (const each of inline?.needs ?? []) needed.add(each);
      return true;
    }).reverse();
    return {
      symbols,
      initialisers: this.#initialisers,
      types: this.#types,
      omissions,
    };
  }

  #isCandidate(name: string): boolean {
    const { macros, symbols } = this.context;
    if (!macros.bodyOf(name)?.trim()) return false;
    // As for `(name)(...)` in C, the library's own function comes first.
    if (symbols.has(name)) {
      this.#outcomes.set(name, true);
      const mayBeMissing = symbols.get(name)!.defined === undefined;
      if (mayBeMissing && mayStandIn(name, this.context)) {
        this.#fallbacks.add(name);
      }
    } else if (macros.limitPassedBy(name) !== undefined) return false;
    else if (macros.isBalanced(name)) return true;
    else this.#outcomes.set(name, "macro with unbalanced brackets");
    return false;
  }

  /** Whether the header has the function's body, and promises no symbol for it. */
  #isInline(name: string): boolean {
    const all = this.context.objects.get(name), last = all?.at(-1);
    return last?.kind === CursorKind.function &&
      (!last.isExternal || all![0].isInline);
  }

  /** Whether it is inline, and is not compiled. */
  #needsTranslating(name: string): boolean {
    return this.#isInline(name) && !this.context.compiled(name);
  }

  #isExported(name: string): boolean {
    return this.context.objects.get(name)?.[0].kind === CursorKind.function &&
      !this.#needsTranslating(name);
  }

  /** A macro that hands its `...` to one function takes what is left of that one's parameters. */
  #spread(name: string, text: string, given: readonly string[]): Macro {
    const [, callee, list] = /^([\w$]+) ?\(([^()"']*)\)$/.exec(text) ?? [];
    const signature = this.#isExported(callee)
      ? signatureOf(this.#typeOf(callee))
      : undefined;
    const args = list?.split(",").map((each) => each.trim()) ?? [];
    const fixed = given.length - 1, index = args.indexOf(placeholder(fixed));
    const count = (signature?.parameters.length ?? 0) - args.length + 1;
    if (!signature || signature.variadic || index < 0 || count < 1) {
      refuse("takes any number of arguments");
    }
    const rest = signature.parameters.slice(index, index + count);
    args.splice(index, 1, ...rest.map((_, i) => placeholder(fixed + i)));
    return this.#prepare(name, `${callee}(${args.join(", ")})`, [
      ...given.slice(0, fixed),
      ...rest.map(({ name }) => name),
    ]);
  }

  /** A macro that names another, or an inline function, takes its parameters. */
  #parametersOf(name: string): readonly string[] | undefined {
    const { macros, objects } = this.context;
    const target = macros.renamed(name) ?? name;
    return macros.parametersOf(target) ??
      (this.#needsTranslating(target)
        ? parameterCursors(objects.get(target)!.at(-1)!).map(({ spelling }) =>
          spelling
        )
        : undefined);
  }

  /** Runs a step for `name`, and tells whether it went through. */
  #step(name: string, action: () => void): boolean {
    const limit = this.#limits.get(name);
    const outcome = limit ? new Refusal(limit) : attempt(action);
    if (!(outcome instanceof Refusal)) return true;
    if (outcome.message !== "") this.#outcomes.set(name, outcome.message);
    return false;
  }

  #translateAll(expansions: Expansions, functions: readonly string[]): void {
    const { context, declarations } = this;
    const records = context.types.finish().filter((each) => "body" in each)
      .map((declaration): Type => ({ kind: "named", declaration }));
    const first = new Map<string, Snippet>(),
      structs = new Map<string, Cursor>();
    const spelled = new Set<string>();
    for (const [name, text] of expansions.macros) {
      if (this.#fallbacks.has(name)) continue;
      this.#step(name, () => {
        const parameters = this.#parametersOf(name),
          path = parameters ? undefined : pathOf(text);
        const list = parameters ? undefined : listIn(name, text, declarations);
        const mayBeType = !parameters && !context.objects.has(text) &&
          !declarationOf(name, declarations);
        const declaration = mayBeType && declarationOf(text, declarations);
        const type = mayBeType && typeIn(text, declarations);
        const isField = path && declarations.recordsWith(path[0]).length > 0;
        if (
          isField && addAlias({ name, doc: this.#docOf(name), path }, records)
        ) {
          this.#outcomes.set(name, true);
        } else if (path?.length === 1 && this.#isExported(path[0])) {
          // However the name was put together, the macro is that function.
          this.#bind({ ...this.symbolOf(path[0]), name });
        } else if (declaration) {
          this.#bindType(name, declarations.read(declaration));
        } else if (type) {
          spelled.add(name);
          first.set(name, type);
        } else if (parameters?.at(-1)?.endsWith("...")) {
          first.set(name, snippetOf(this.#spread(name, text, parameters)));
        } else if (list !== undefined) {
          structs.set(name, list.struct);
          first.set(name, list.snippet);
        } else {
          first.set(name, snippetOf(this.#prepare(name, text, parameters)));
        }
      });
    }
    const data = this.#data.filter((name) =>
      !context.macros.definitions.has(name)
    );
    for (const name of data) {
      first.set(
        name,
        dataSnippet(name, expansions.initialValueOf(name) ?? "{}"),
      );
    }
    const trees = this.#compile(first);
    for (const name of data) {
      this.#step(name, () => this.#bindData(name, trees.get(name)));
    }
    for (const name of spelled) {
      this.#step(name, () => {
        const tree = trees.get(name) ?? refuse("");
        this.#bindType(name, readType(tree, declarations));
      });
    }
    for (const [name, struct] of structs) {
      this.#step(name, () => {
        const tree = trees.get(name) ??
          refuse("a list in braces that does not fit its struct");
        const doc = this.#docOf(name);
        this.#initialisers.push({
          name,
          doc,
          ...readInitialiser(tree, struct, declarations),
        });
        this.#outcomes.set(name, true);
      });
    }

    const second = new Map<Macro | string, Snippet>(),
      called = new Set(functions);
    for (const macro of this.#macros.values()) {
      if (
        !this.#step(macro.name, () => this.#infer(macro, trees.get(macro.name)))
      ) {
        this.#macros.delete(macro.name);
        continue;
      }
      if (macro.tree === undefined) second.set(macro, snippetOf(macro));
      if (macro.asLong) second.set(macro.asLong, snippetOf(macro.asLong));
      for (const name of identifiersOf(macro.text)) called.add(name);
    }
    const fallbacks = new Map<string, Snippet>();
    for (const name of this.#fallbacks) {
      const text = expansions.macros.get(name) ?? "";
      const snippet = fallbackSnippet(name, text, context);
      if (snippet === undefined) continue;
      fallbacks.set(name, snippet);
      for (const each of identifiersOf(text)) called.add(each);
    }
    for (const name of called) {
      if (!this.#needsTranslating(name)) continue;
      const fault = expansions.faultOf(name);
      if (fault) this.#functions.set(name, new Refusal(fault));
      const found = !fault && expansions.functionOf(name);
      if (!found) continue;
      this.#printed.set(name, found.body);
      for (const each of identifiersOf(found.body)) called.add(each);
      second.set(name, functionSnippet(found.cursor, found.body));
    }
    for (const [name, snippet] of fallbacks) second.set(name, snippet);
    for (const [key, tree] of this.#compile(second)) {
      if (typeof key === "string") this.#functionTrees.set(key, tree);
      else key.tree = tree;
    }

    for (const macro of this.#macros.values()) {
      this.#step(macro.name, () => this.#bind(this.#translateMacro(macro)));
    }
    for (const name of functions) {
      if (this.#outcomes.get(name) === true) continue;
      this.#step(name, () => {
        const symbol = this.#translateFunction(name);
        if (symbol.name === name) this.#outcomes.set(name, true);
        else if (symbol.defined) this.#bind({ ...symbol, name });
        else this.#bind({ ...symbol, name, symbol: name });
      });
    }
    for (const name of fallbacks.keys()) {
      attempt(() => this.#bindFallback(name));
    }
  }

  /** Compiles the snippets. Those that pass a limit get that reason, and no tree. */
  #compile<Key extends Macro | string>(
    snippets: ReadonlyMap<Key, Snippet>,
  ): Map<Key, Node> {
    return compile(this.context, snippets, this.units, (key, reason) => {
      this.#limits.set(typeof key === "string" ? key : key.name, reason);
    });
  }

  #bindData(name: string, tree: Node | undefined): void {
    const cursor = this.context.objects.get(name)!.at(-1)!;
    const doc = this.context.comments.of(cursor);
    const data = readStaticData(tree ?? refuse(""), cursor, this.declarations);
    this.#initialisers.push({ name, doc, ...data });
    this.#outcomes.set(name, true);
  }

  /** Binds a macro under another name, for a library that lacks the function. */
  #bindFallback(name: string): void {
    const { symbols, objects, macros } = this.context;
    const symbol = symbols.get(name)!, key = `${name}_macro`;
    if (objects.has(key) || macros.definitions.has(key)) return;
    const inline = this.#bodyOf(name);
    this.#symbols.push({
      ...symbol,
      name: key,
      symbol: key,
      doc:
        `The macro that stands in for \`${name}\` where the library lacks that.`,
      inline: { ...inline, standalone: false },
    });
    symbol.fallback = key;
  }

  #bind(symbol: LibrarySymbol): void {
    this.#symbols.push(symbol);
    this.#outcomes.set(symbol.name, true);
  }

  #bindType(name: string, type: Type): void {
    const doc = this.#docOf(name);
    this.#types.push({ kind: "typedef", origin: "typedef", name, doc, type });
    this.#outcomes.set(name, true);
  }

  #docOf(macro: string): string {
    return this.context.comments.of(
      this.context.macros.definitions.get(macro)!,
    );
  }

  #prepare(
    name: string,
    text: string,
    parameters: readonly string[] | undefined,
  ): Macro {
    const { macros, objects } = this.context, words = identifiersOf(text);
    // Without a variable or a call, it is no getter, and stays what it was found to be.
    if (parameters === undefined && !words.some((word) => objects.has(word))) {
      refuse("");
    }
    if (text === "") refuse("macro with no value");
    if (words.includes(UNSTABLE)) {
      refuse("depends on when or how often it is compiled");
    }
    if (words.some((word) => /.holdfast_\d+_|holdfast_\d+_./.test(word))) {
      refuse("pastes an argument into a name");
    }
    const choices = (parameters ?? []).map((parameter, i) =>
      byFields(
        text,
        i,
        this.declarations,
        preferencesFor(name, parameter, macros),
      ) ?? PLAIN_INT
    );
    const macro = { name, text, parameters, choices };
    this.#macros.set(name, macro);
    return macro;
  }

  /** Settles the types of the parameters. The tree stands if they were right already. */
  #infer(macro: Macro, tree: Node | undefined): void {
    if (tree === undefined) refuse(macro.parameters ? NOT_CODE : "");
    const names = macro.choices.length === 0
      ? []
      : tree.last.descendants().filter(({ kind }) => kind === CursorKind.name);
    const choices = macro.choices.map((choice, i) => {
      const uses = names.filter(({ name }) => name === placeholder(i));
      const fits = (use: Node): boolean =>
        isOnlyRead(use) || choice === PLAIN_INT && accessOf(use) === "write";
      if (!uses.every(fits)) refuse(NOT_A_COPY);
      if (uses.length === 0 && macro.text.includes(placeholder(i))) {
        refuse("makes a string of an argument");
      }
      return choice === PLAIN_INT ? infer(uses, this) : choice;
    });
    if (
      choices.every(({ spelling }, i) => spelling === macro.choices[i].spelling)
    ) macro.tree = tree;
    macro.choices = choices;
    choices.forEach(({ isAssigned }, i) => {
      if (!isAssigned) return;
      macro.text = macro.text.replaceAll(placeholder(i), "(*$&)");
    });
    const widened = choices.map((choice, i) =>
      widen(choice, names.filter(({ name }) => name === placeholder(i)))
    );
    if (widened.some((choice, i) => choice !== choices[i])) {
      macro.asLong = { ...macro, choices: widened, tree: undefined };
    }
  }

  #translateMacro(
    { name, parameters: names, choices, tree, asLong }: Macro,
  ): LibrarySymbol {
    const parameters = choices.map((choice, i) => ({
      name: names![i] || `arg${i + 1}`,
      type: choice.declared(),
      isLength: choice.isLength,
    }));
    const { inline, result } = translateBody(
      tree ?? refuse(NOT_CODE),
      name,
      parameters,
      undefined,
      this,
      asLong && (asLong.tree ?? refuse("depends on the type of an argument")),
    );
    const assigned = parameters.filter((_, i) => choices[i].isAssigned)
      .map(({ name }) => `\`${name}\``).join(" and ");
    const doc = [
      this.#docOf(name),
      assigned && `It assigns to ${assigned}, for which it takes a holder.`,
    ].filter(Boolean).join("\n\n");
    const head = { name, doc, symbol: name, inline };
    if (names !== undefined) {
      const signature = { parameters, result, variadic: false };
      return {
        ...head,
        kind: "function",
        type: { kind: "function pointer", signature },
      };
    }
    if (isSame(result, VOID)) refuse("a statement, with no value to read");
    return inline.needs.length > 0
      ? { ...head, kind: "getter", type: result }
      : refuse("");
  }

  #translateFunction(name: string): LibrarySymbol {
    if (!this.#functions.has(name)) {
      if (this.#limits.has(name)) refuse(this.#limits.get(name)!);
      if (this.#callDepth >= MOST_CALLS) {
        refuse(`passes the limit of ${MOST_CALLS} nested calls`);
      }
      this.#functions.set(name, new Refusal(RECURSIVE));
      this.#callDepth++;
      const outcome = attempt(() => this.#functionSymbol(name));
      this.#callDepth--;
      if (outcome instanceof Refusal) {
        this.#functions.set(name, this.#withRemedy(name, outcome));
      } else {
        this.#functions.set(name, outcome);
        this.#symbols.push(outcome);
      }
    }
    const outcome = this.#functions.get(name)!;
    if (outcome instanceof Refusal) throw outcome;
    return outcome;
  }

  /** The compiler takes any function that has a body, and can be called. */
  #withRemedy(name: string, refusal: Refusal): Refusal {
    const helps = this.#printed.has(name) && !this.context.anyPlatform &&
      signatureOf(this.#typeOf(name)) !== undefined;
    return helps && !refusal.message.endsWith(REMEDY)
      ? new Refusal(refusal.message + REMEDY)
      : refusal;
  }

  /** An inline function that other code calls. Its reason for failing is not the caller's own. */
  #callee(name: string): LibrarySymbol {
    const outcome = attempt(() => this.#translateFunction(name));
    if (!(outcome instanceof Refusal)) return outcome;
    // Whatever calls a function that passes a limit passes it too.
    const { message } = outcome;
    if (message === RECURSIVE || message.startsWith("passes the limit")) {
      throw outcome;
    }
    const remedy = message.endsWith(REMEDY) ? REMEDY : "";
    return refuse(`uses ${name}, which is not translated${remedy}`);
  }

  #functionSymbol(name: string): LibrarySymbol {
    const { objects, comments } = this.context;
    // A macro of the same name hides it, and often calls it.
    let key = name;
    while (this.#macros.has(key) || key !== name && objects.has(key)) {
      key += "_inline";
    }
    const compiled = this.context.compiled(name);
    if (compiled !== undefined) return { ...compiled, name: key };
    const inline = this.#bodyOf(name), type = this.#typeOf(name);
    const doc =
      objects.get(name)!.map((each) => comments.of(each)).find(Boolean) ?? "";
    return { kind: "function", name: key, symbol: key, doc, type, inline };
  }

  #bodyOf(name: string): InlineBody {
    const { parameters, result, variadic } = signatureOf(this.#typeOf(name)) ??
      refuse("not the C calling convention");
    if (variadic) refuse("takes any number of arguments");
    const printed = this.#printed.get(name);
    // Clang reads what it printed for `_Static_assert` as a call.
    if (/\bstatic_assert\(/.test(withoutLiterals(printed ?? ""))) {
      refuse("has a static assertion");
    }
    const tree = this.#functionTrees.get(name) ??
      refuse(whyUnreadable(printed));
    const named = parameters.map((each, i) => ({
      ...each,
      name: each.name || `arg${i + 1}`,
    }));
    return translateBody(tree, name, named, result, this).inline;
  }

  #typeOf(name: string): Type {
    const { symbols, objects, types } = this.context;
    return symbols.get(name)?.type ??
      types.readFunction(objects.get(name)!.at(-1)!);
  }

  parameterOf(name: string, index: number): Parameter | undefined {
    if (this.context.objects.get(name)?.[0].kind !== CursorKind.function) {
      return undefined;
    }
    return signatureOf(this.#typeOf(name))?.parameters[index];
  }

  symbolOf(given: string): LibrarySymbol {
    const { objects, symbols, macros, types } = this.context;
    // `__builtin_memcpy` is `memcpy`.
    const name = objects.has(given) ? given : given.replace(/^__builtin_/, "");
    if (this.#isInline(name)) return this.#callee(name);
    if (!objects.has(name)) {
      refuse(`uses ${given}, which the header does not declare`);
    }
    if (!objects.get(name)!.at(-1)!.isExternal) {
      if (!this.context.compiled(name)) refuse("uses a static variable");
      return symbols.get(name) ?? this.#translateFunction(name);
    }
    if (
      objects.has(macros.renamed(name) ?? "") && macros.renamed(name) !== name
    ) {
      refuse("uses a function whose name a macro gives to another");
    }
    if (!symbols.has(name)) this.context.readObject(name);
    types.finish();
    return symbols.get(name) ?? refuse(`uses ${name}, which is not bound`);
  }
}

/** Why a function has no tree, given its printed body. */
function whyUnreadable(body: string | undefined): string {
  if (body === undefined) return "a static or inline function with no body";
  const code = withoutLiterals(body);
  return MISPRINTED.find(([pattern]) => pattern.test(code))?.[1] ??
    "has a body that clang cannot read again once it has printed it";
}

function snippetOf({ text, choices }: Macro): Snippet {
  const parameters = choices.map(({ spelling }, i) => ({
    name: placeholder(i),
    type: spelling,
  }));
  return { result: "void", parameters, body: `{ ${text}; }` };
}

function functionSnippet(definition: Cursor, body: string): Snippet {
  const parameters = parameterCursors(definition)
    .map(({ spelling, type }) => ({ name: spelling, type: type.spelling }));
  return { result: definition.type.result.spelling, parameters, body };
}

/** Those of a function pointer in the result come before the function's own. */
function parameterCursors(declaration: Cursor): Cursor[] {
  const { length } = declaration.type.resolved.parameters;
  return length === 0
    ? []
    : declaration.children(CursorKind.parameter).slice(-length);
}
