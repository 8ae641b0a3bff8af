/**
 * Has clang expand macros and print inline functions, all in one parse. The rest of the
 * translator works on that text, since libclang cannot show the operators in a macro.
 *
 * @module
 */

import { CursorKind } from "../clang/kinds.ts";
import type { Cursor } from "../clang/tree.ts";
import type { TranslationUnit } from "../clang/unit.ts";
import { TOO_DEEP } from "../read/budget.ts";
import { UNSTABLE_MACROS } from "../read/probe.ts";
import { MAIN_FILE, type Source } from "../read/source.ts";
import { stringLiteralOf } from "../read/string_literal.ts";

/** Stands in an expansion for what differs from one compilation to the next. */
export const UNSTABLE = "holdfast_unstable";

/** A call from JavaScript has no place in a C file, so it gets these. */
const CALL_SITE: Record<string, string> = {
  __FILE__: '"<javascript>"',
  __FILE_NAME__: '"<javascript>"',
  __LINE__: "0",
};

const PRELUDE = UNSTABLE_MACROS.filter((name) => !/func/i.test(name))
  .map((name) =>
    `#undef ${name}\n#define ${name} ${CALL_SITE[name] ?? UNSTABLE}\n`
  )
  .join("") + `#define HOLDFAST_QUOTE(...) #__VA_ARGS__
#define HOLDFAST_EXPAND(...) HOLDFAST_QUOTE(__VA_ARGS__)
`;

const LITERAL = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'/gs;

/** `"" text` makes sure that an argument is a string literal. */
const ONLY_LITERAL = /(?<=[(,] ?)"" ?(holdfast_\d+_)(?: ?"")?(?= ?[,)])/g;

/** The name of a macro's parameter in its expansion. */
export function placeholder(index: number): string {
  return `holdfast_${index}_`;
}

/** C text with its string and character literals emptied. */
export function withoutLiterals(text: string): string {
  return text.replace(LITERAL, '""');
}

/** The identifiers in C text. */
export function identifiersOf(text: string): string[] {
  return withoutLiterals(text).match(/[\p{ID_Continue}$]+/gu) ?? [];
}

/** A macro, with its number of arguments if it takes any. */
export interface Use {
  readonly name: string;
  readonly arity: number | undefined;
}

/** What the preprocessor makes of a header. */
export interface Expansions {
  /** The text of each macro that expands to any. */
  readonly macros: ReadonlyMap<string, string>;
  /** A function that the header defines, with the text of its body. */
  functionOf(name: string): { cursor: Cursor; body: string } | undefined;
  /** Why clang could not read all of a function. It prints one without the faulty parts. */
  faultOf(name: string): string | undefined;
  /** The text of the value that the header gives to a variable. */
  initialValueOf(name: string): string | undefined;
}

/** Expands each use. The result is valid until `units` is disposed. */
export function expand(
  source: Source,
  uses: readonly Use[],
  units: DisposableStack,
): Expansions {
  const macros = new Map<string, string>();
  let functions: Map<string, Cursor> | undefined;
  let statics: Map<string, Cursor> | undefined;
  let first: TranslationUnit | undefined;
  do {
    const unit = units.use(
      source.parseWith(PRELUDE + uses.map(code).join(""), true),
    );
    first ??= unit;
    const cursors = unit.root.children();
    const named = (kind: number): Map<string, Cursor> =>
      new Map(
        cursors.filter((cursor) => cursor.kind === kind)
          .map((cursor) => [cursor.spelling, cursor]),
      );
    functions ??= named(CursorKind.function);
    const variables = named(CursorKind.variable);
    statics ??= variables;
    // An unbalanced bracket swallows what follows, so the rest starts afresh.
    const derailed = uses.findIndex((_, i) =>
      !variables.has(`holdfast_end_${i}`)
    );
    uses.slice(0, derailed < 0 ? undefined : derailed).forEach(
      ({ name }, i) => {
        const variable = variables.get(`holdfast_text_${i}`);
        const text = variable && stringLiteralOf(variable);
        if (typeof text === "string") {
          macros.set(name, tidy(text.replace(ONLY_LITERAL, "$1"), name));
        }
      },
    );
    uses = derailed < 0 ? [] : uses.slice(derailed + 1);
  } while (uses.length > 0);
  const errors = first.errors().filter(({ file }) => file?.name !== MAIN_FILE);
  return {
    macros,
    faultOf(name): string | undefined {
      const cursor = errors.length > 0 && functions.get(name)?.definition;
      if (!cursor) return undefined;
      const [start, end] = first.extentOf(cursor);
      const own = errors.filter(({ file, offset }) =>
        file === start.file && offset >= start.offset && offset < end.offset
      );
      if (own.some((error) => source.isCut(error))) return TOO_DEEP;
      return own[0] && `clang cannot compile it (${own[0].message})`;
    },
    initialValueOf(name): string | undefined {
      const text = statics.get(name)?.definition?.printed ?? "";
      const value = / = (.*?)( __attribute__\(\([^{}]*\)\))?$/s.exec(text)?.[1];
      return value && tidy(value, name);
    },
    functionOf(name): ReturnType<Expansions["functionOf"]> {
      const cursor = functions.get(name)?.definition,
        text = cursor?.printed ?? "";
      const start = text.indexOf("{\n");
      return start < 0
        ? undefined
        : { cursor: cursor!, body: tidy(text.slice(start), name) };
    },
  };
}

function code({ name, arity }: Use, i: number): string {
  const list = Array.from({ length: arity ?? 0 }, (_, i) => placeholder(i));
  const use = arity === undefined ? name : `${name}(${list.join(", ")})`;
  return `#ifdef ${name}
const char *holdfast_text_${i} = HOLDFAST_EXPAND(${use});
#endif
; int holdfast_end_${i};
`;
}

/** One line, without pragmas, and with the function's own name where it asks for it. */
function tidy(text: string, name: string): string {
  return text.replace(/^\s*#.*$/gm, "").replace(
    new RegExp(
      `\\b_Pragma\\s*\\(\\s*(?:${LITERAL.source})\\s*\\)|\\b(__func__|__FUNCTION__|__PRETTY_FUNCTION__)\\b|(${LITERAL.source})|\\s+`,
      "gs",
    ),
    (_, own, literal) => own ? JSON.stringify(name) : literal ?? " ",
  ).trim();
}
