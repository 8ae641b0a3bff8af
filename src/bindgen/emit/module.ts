import type {
  Constant,
  Header,
  LibrarySymbol,
  Omission,
  TypeDeclaration,
  Value,
} from "../model.ts";
import { Inlines } from "../translate/emit.ts";
import { resolve } from "../translate/shapes.ts";
import { Definitions, reasonOf, Unbindable } from "./definitions.ts";
import {
  type Export,
  exported,
  type Form,
  inForm,
  printStatements,
} from "./forms.ts";
import { framed, type Origin } from "./frame.ts";
import { assignNames } from "./names.ts";
import {
  call,
  type Code,
  generic,
  type Item,
  object,
  objectType,
  thunk,
} from "./printer.ts";
import { quote } from "./syntax.ts";
import { tableValue } from "./table.ts";
import {
  deferred,
  functionPointer,
  member,
  signatureMembers,
} from "./terms.ts";

/** A generated module, and what its user should know. */
export interface Bindings {
  readonly code: string;
  /** The text of the `.d.ts`, if `code` is JavaScript. */
  readonly declarations?: string;
  /** How many of each it has. */
  readonly counts: Record<
    "function" | "variable" | "type" | "constant",
    number
  >;
  /** What was left out or simplified: the names under each reason. */
  readonly omissions: ReadonlyMap<string, readonly string[]>;
  /** Remarks on what is bound in a way that may surprise. */
  readonly notes: readonly string[];
}

/** Writes the module for a header. */
export function emitModule(header: Header, origin: Origin): Bindings {
  const names = assignNames(header);
  const definitions = new Definitions(names, header.indirect);
  for (const type of header.types) definitions.define(type);
  const types = Array.from(
    definitions.defined,
    ([declaration, { type, value }]) =>
      exported({
        name: names.get(declaration)!,
        doc: declaration.doc,
        type,
        value: (form) => form === "js" ? deferred(value) : value,
        // JSR needs no annotation on another name for something.
        isInferred: typeof value === "string",
        isAlsoType: readsAsOneValue(declaration),
      }),
  );
  const constants = header.constants.map((constant) =>
    exported({
      name: names.get(constant)!,
      doc: constant.doc,
      ...constantCode(constant, definitions),
    })
  );

  const inlines = new Inlines(definitions, names, header.symbols);
  const unbound: Omission[] = [];
  const entries = header.symbols.flatMap((symbol) => {
    try {
      return [symbolEntry(symbol, definitions, inlines)];
    } catch (error) {
      unbound.push({ name: symbol.name, reason: reasonOf(error) });
      return [];
    }
  });
  const table = exported({
    name: { exported: "symbols", local: "symbols" },
    doc: "The library's functions and variables, as `dlopen` takes them.",
    type: objectType(entries.map(({ type }) => type), true),
    value: (form) => tableValue(entries, form),
  });

  const translated = inlines.statements(header.initialisers);
  const omissions = byReason([
    ...header.omissions,
    ...unbound,
    ...definitions.omissions,
  ]);
  const statements = [...types, ...constants, table, ...translated];
  const print = (form: Form): string =>
    framed(
      printStatements(statements, form),
      omissionComment(omissions),
      origin,
      form,
    );
  const count = (kind: string): number =>
    entries.filter((entry) => entry.kind === kind).length;
  return {
    ...origin.declarationFile === undefined
      ? { code: print("ts") }
      : { code: print("js"), declarations: print("d.ts") },
    counts: {
      function: count("function"),
      variable: count("variable"),
      type: types.length,
      constant: constants.length,
    },
    omissions,
    notes: Array.from(names).flatMap(([each, { exported }]) => [
      ...each.name === exported
        ? []
        : [`${each.name} is exported as ${exported}, since its name is taken`],
      ..."value" in each && each.value instanceof Uint8Array
        ? [`${each.name} is exported as bytes, since its text is not UTF-8`]
        : [],
    ]),
  };
}

/** Whether it is a pointer or a number, whose name is then a TypeScript type too. */
function readsAsOneValue(declaration: TypeDeclaration): boolean {
  const type = resolve({ kind: "named", declaration });
  return type.kind === "named"
    ? type.declaration.kind === "enum"
    : /^(primitive|pointer|function pointer)$/.test(type.kind);
}

function constantCode(
  { name, value }: Constant,
  definitions: Definitions,
): Pick<Export, "type" | "value"> {
  if (value instanceof Uint8Array) {
    const bytes = Array.from(
      value,
      (byte) => byte.toString(16).padStart(2, "0"),
    );
    return {
      type: "Uint8Array",
      value: call("Uint8Array.fromHex", quote(bytes.join(""))),
    };
  }
  if (typeof value !== "object" || value === null) return literal(value);
  const address = (form: Form): string =>
    inForm(`Pointer.from(${value.address}n)«!»`, form);
  if (value.type.kind !== "pointer") return { type: "Pointer", value: address };
  try {
    const target = definitions.term(value.type.target, name);
    return {
      type: generic("Pointer", target.type),
      value: (form) => call(`${address(form)}.cast`, target.value),
    };
  } catch (error) {
    const reason = `has void * in place of a pointer (${reasonOf(error)})`;
    definitions.omissions.push({ name, reason });
    return { type: "Pointer", value: address };
  }
}

function literal(
  value: Exclude<Value, object>,
): { type?: Code; value: Code } {
  if (value === null) return { type: "null", value: "null" };
  if (typeof value === "string") return { value: quote(value) };
  if (typeof value === "bigint") return { value: `${value}n` };
  if (Object.is(value, -0)) return { value: "-0" };
  const isLiteral = typeof value !== "number" || Number.isFinite(value);
  return { type: isLiteral ? undefined : "number", value: `${value}` };
}

function symbolEntry(
  declared: LibrarySymbol,
  definitions: Definitions,
  inlines: Inlines,
): { kind: string; name: string; value: Item; type: Item } {
  const { kind, name, doc, symbol, type, fallback } = declared;
  let members: { values: Item[]; types: Item[] };
  if (kind !== "function") {
    const term = definitions.term(type, name);
    members = {
      values: [member(kind, term.value)],
      types: [member(kind, term.type)],
    };
  } else if (type.kind === "function pointer") {
    const signature = definitions.signature(type.signature, name);
    // A signature that Holdfast refuses would stop the whole library from opening.
    functionPointer(signature);
    members = signatureMembers(signature);
  } else throw new Unbindable("not the C calling convention");
  const where = [
    ...symbol === name ? [] : [member("name", quote(symbol))],
    ...fallback === undefined ? [] : [member("fallback", quote(fallback))],
    ...declared.optional ? [member("optional", "true")] : [],
  ];
  const inline = inlines.members(declared);
  const values = [...where, ...members.values, ...inline.values];
  const types = [...where, ...members.types, ...inline.types];
  // Most entries have the same members, which are then not spelled out.
  const short = kind === "function" &&
    where.length + members.values.length === 2;
  const isMacro = inline.values.length > 0;
  const codes = (items: Item[]): Code[] => items.map(({ code }) => code);
  const value = short && !values.some(({ verbatim }) => verbatim)
    ? call(isMacro ? "macro" : "fn", ...codes(values))
    : object(values);
  return {
    kind,
    name,
    value: member(name, thunk(value)),
    type: member(
      name,
      short
        ? generic(isMacro ? "Macro" : "Fn", ...codes(members.types))
        : objectType(types),
      doc,
    ),
  };
}

function byReason(omissions: readonly Omission[]): Map<string, string[]> {
  return new Map(Array.from(
    Map.groupBy(omissions, ({ reason }) => reason),
    ([reason, group]) => [reason, [...new Set(group.map(({ name }) => name))]],
  ));
}

function omissionComment(omissions: Bindings["omissions"]): string[] {
  if (omissions.size === 0) return [];
  return [
    "// Not bound, or bound only in part:",
    ...Array.from(omissions).flatMap(([reason, names]) =>
      names.map((name) => `// - ${name}: ${reason}`.replace(/\s+/g, " "))
    ),
  ];
}
