/**
 * A module is written as one TypeScript file, or as JavaScript with its declarations
 * beside it. It is built once, from statements that can print themselves in each form.
 *
 * @module
 */

import { assignment, type Code, docComment, flat } from "./printer.ts";
import { isIdentifierName, quote } from "./syntax.ts";

/** A declaration's name outside the module, and inside it. */
export interface Name {
  readonly exported: string;
  /** Differs where the C name is a keyword or would hide something. */
  readonly local: string;
}

/** The kinds of file that bindgen writes. */
export type Form = "ts" | "js" | "d.ts";

/** Gives the lines of a top-level statement; none in a form that does not need it. */
export type Statement = (form: Form) => string[];

/** An exported constant. */
export interface Export {
  readonly name: Name;
  readonly doc: string;
  readonly value: Code | ((form: Form) => Code);
  /** It may be left out if the value is a literal, whose type is itself. */
  readonly type?: Code;
  /** TypeScript and JSR infer this type from the value, so only declarations state it. */
  readonly isInferred?: boolean;
  /** It is a descriptor, and its name is also the type of what that reads as. */
  readonly isAlsoType?: boolean;
}

/** Declares and exports a constant. Its comment goes with its type, where editors look. */
export function exported(
  {
    name: { exported, local },
    doc,
    value: given,
    type,
    isInferred,
    isAlsoType,
  }: Export,
): Statement {
  const alias = isIdentifierName(exported) ? exported : quote(exported);
  return (form) => {
    const keyword = local === exported ? "export " : "";
    const head = `${keyword}${form === "d.ts" ? "declare " : ""}const ${local}`;
    const value = typeof given === "function" ? given(form) : given;
    const lines = form === "js"
      ? assignment(head, undefined, value)
      : form === "ts"
      ? assignment(head, isInferred ? undefined : type, value)
      : assignment(head, type, type === undefined ? flat(value) : undefined);
    return [
      ...form === "js" ? [] : docComment(doc),
      ...form === "js" ? lines.map(withoutUntyped) : lines,
      ...isAlsoType && form !== "js"
        ? [`${keyword}type ${local} = ValueOf<typeof ${local}>;`]
        : [],
      ...local === exported ? [] : [`export { ${local} as ${alias} };`],
    ];
  };
}

/**
 * Code that the module keeps to itself. What only TypeScript needs is between « and »,
 * so `text` must not hold any of the header's own text.
 */
export function helper(text: string): Statement {
  return (form) => form === "d.ts" ? [] : inForm(text, form).split("\n");
}

/** Keeps or drops the parts of `text` that are between « and ». */
export function inForm(text: string, form: Form): string {
  return text.replace(/«([^»]*)»/g, form === "js" ? "" : "$1");
}

/** The declaration of a type, which JavaScript does without. */
export function typeOnly(text: string): Statement {
  return (form) => form === "js" ? [] : text.split("\n");
}

/** A line of translated C as JavaScript. Its only annotation is `: Untyped`. */
export function withoutUntyped(line: string): string {
  return !line.includes(": Untyped") ? line : line.replace(
    /("(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*')|: Untyped(?![\w$])/g,
    "$1",
  );
}

/** The lines of some statements, with a blank line round each that has several. */
export function printStatements(
  statements: readonly Statement[],
  form: Form,
): string[] {
  const printed = statements.map((statement) => statement(form))
    .filter(({ length }) => length > 0);
  return printed.flatMap((lines, i) =>
    i > 0 && lines.length + printed[i - 1].length > 2 ? ["", ...lines] : lines
  );
}
