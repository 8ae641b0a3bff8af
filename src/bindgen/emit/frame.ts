/**
 * The parts of a generated module that are the same for every header. Users
 * store them, so they use nothing but Holdfast's public API.
 *
 * @module
 */

import { hostName } from "../../abi/platform.ts";
import type { Compiled } from "../compile/mod.ts";
import { compiledBytes, linkingOpener } from "./compiled.ts";
import {
  type Form,
  helper,
  inForm,
  type Statement,
  typeOnly,
} from "./forms.ts";
import { IMPORTED_TYPES } from "./names.ts";
import { docComment } from "./printer.ts";
import { ACCESSOR_TYPES } from "./setters.ts";
import { quote } from "./syntax.ts";
import { LAZILY } from "./table.ts";

/** What a module is made from and for. */
export interface Origin {
  /** The header's name, without its directory. */
  readonly header: string;
  /** The options with which `open()` finds the library and those that go with it. */
  readonly lists: Record<"searchPaths" | "alongside", readonly string[]>;
  /** What `open()` opens by default; if none, the compiled library. */
  readonly library: string | undefined;
  /** The library that the module carries. */
  readonly compiled?: Compiled;
  /** The specifier by which the module imports Holdfast. */
  readonly specifier: string;
  /** For a module in JavaScript, the name of the file beside it that has its types. */
  readonly declarationFile?: string;
  /** For a module that opens anywhere, the platforms that are known to agree. */
  readonly compared?: readonly string[];
}

/** From this many characters of code, a module takes TypeScript over a second to check. */
const LARGE = 300_000;

const PLATFORM_GUARD = `
  const host = \`\${Deno.build.os}-\${Deno.build.arch}\`;
  if (host !== target) {
    throw new Error(
      \`Cannot open bindings made for \${target} on \${host}: run holdfast bindgen on this platform, or with --any-platform\`,
    );
  }`;

const FN_TYPE = typeOnly("type Fn<P, R> = { parameters: P; result: R };");

const FN = helper(
  `function fn«<P extends unknown[], R>»(parameters«: [...P]», result«: R»)«: Fn<P, R>» {
  return { parameters, result };
}`,
);

const MACRO_TYPE = typeOnly(
  "type Macro<P, R> = { parameters: P; result: R; inline: Translated };",
);

const MACRO = helper(
  `function macro«<P extends unknown[], R>»(parameters«: [...P]», result«: R», inline«: Translated»)«: Macro<P, R>» {
  return { parameters, result, inline };
}`,
);

/** The text of the file that has these statements and this last comment. */
export function framed(
  statements: readonly string[],
  remarks: readonly string[],
  origin: Origin,
  form: Form,
): string {
  const text = statements.join("\n");
  const helpers = form !== "js" && text.includes("(): Get<typeof ")
    ? [ACCESSOR_TYPES]
    : [];
  const body = [...helpers, text, openFunction(origin, form)].join("\n\n");
  const code = withoutText(body);
  const uses = (pattern: string): boolean =>
    new RegExp(`(?<![\\w$.])${pattern}`).test(code);
  const block = (statement: Statement): string => statement(form).join("\n");
  const makesFunctions = uses("fn\\(\\[");
  const isLarge = code.length >= LARGE;
  const directives = [
    "// deno-fmt-ignore-file",
    ...form === "js" ? [selfTypes(origin.declarationFile!)] : !isLarge ? [] : [
      "// @ts-nocheck: too long to check again with each program, which still gets every type.",
    ],
  ];
  return [
    preamble(origin).join("\n"),
    directives.join("\n"),
    imports(uses, origin, form),
    makesFunctions || uses("Fn<") ? block(FN_TYPE) : "",
    uses("Macro<") ? block(MACRO_TYPE) : "",
    isLarge && form === "ts" ? withAsciiComments(body) : body,
    makesFunctions ? block(FN) : "",
    uses("macro\\(\\[") ? block(MACRO) : "",
    block(LAZILY),
    origin.compiled ? block(compiledBytes(origin.compiled)) : "",
    // Without this, a file of declarations exports even what it does not mark.
    form === "d.ts" ? "export {};" : "",
    // The list is for readers, and would only make the JavaScript slower to import.
    form === "js" ? "" : remarks.join("\n"),
  ].filter((block) => block !== "").join("\n\n") + "\n";
}

/** The comment by which Deno finds a JavaScript file's types. It holds a URL. */
function selfTypes(file: string): string {
  const url = encodeURIComponent(file).replaceAll("'", "%27");
  return `// @ts-self-types="./${url}"`;
}

/**
 * The comments on exports stay in what Deno runs, where one character beyond ASCII
 * has it convert the whole text on each import. Editors show an entity as its character.
 */
function withAsciiComments(text: string): string {
  return text.replace(
    /^(\/\*| )\*.*/gm,
    (line) =>
      line.replace(/[‘’]/g, "'").replace(/[“”]/g, '"').replace(/[–—]/g, "-")
        .replace(/\P{ASCII}/gu, (other) => `&#${other.codePointAt(0)};`),
  );
}

/** The code alone, with no comments or strings. */
function withoutText(text: string): string {
  return text.replace(/^\s*(\/\/|\/?\*|export \{).*/gm, "")
    .replace(/"(\\.|[^"\\])*"|'(\\.|[^'\\])*'/g, "");
}

function preamble({ header, compared }: Origin): string[] {
  const platforms = compared === undefined
    ? hostName
    : `any platform.\nCompared for ${compared.join(", ")}`;
  return docComment(
    `Bindings of ${header} for ${platforms}.

Generated by \`holdfast bindgen\`; generate it again rather than edit it.

@module`,
  );
}

/** The import of what the module uses, and of no more. */
function imports(
  uses: (pattern: string) => boolean,
  { specifier }: Origin,
  form: Form,
): string {
  const names = [
    ...uses("c\\.") ? ["c"] : [],
    ...form === "d.ts" ? [] : ["dlopen"],
    ...uses(form === "js" ? "Pointer\\." : "Pointer(?![\\w$:])")
      ? ["Pointer"]
      : [],
    ...uses("ref\\(") ? ["ref"] : [],
    // Where a colon follows, the name is a field's or a parameter's.
    ...form === "js"
      ? []
      : IMPORTED_TYPES.filter((name) => uses(`${name}(?![\\w$:])`)),
  ].sort((a, b) => a.toLowerCase() < b.toLowerCase() ? -1 : 1);
  const isType = (name: string): boolean =>
    (IMPORTED_TYPES as readonly string[]).includes(name);
  const spelled = (name: string): string =>
    (form === "ts" && isType(name) ? "type " : "") +
    (name === "Ptr" ? "PointerType as Ptr" : name);
  return [
    form === "d.ts" ? "import type {" : "import {",
    ...names.map((name) => `  ${spelled(name)},`),
    `} from ${quote(specifier)};`,
  ].join("\n");
}

/** The module's `target` and `open`. */
function openFunction(
  { library, lists, compared, compiled }: Origin,
  form: Form,
): string {
  const [target, throws, guard] = compared ? ["any", "", ""] : [
    hostName,
    "\n *\n * @throws {Error} On a platform other than {@linkcode target}.",
    PLATFORM_GUARD,
  ];
  const options = `{${compiled?.needsGlobal ? "\n    global: true," : ""}
    ...options,${afterUsers(lists, compiled ? ["compiledLibrary()"] : [])}
    allowMissing: true,
  }`;
  const comments = [
    "/** The platform whose layouts and constants these are. */",
    `/**
 * Opens the library. A function that it lacks is an error only when called.${throws}
 */`,
  ];
  if (form === "d.ts") {
    return `${comments[0]}
export declare const target = ${quote(target)};

${comments[1]}
export declare function open(library?: LibraryName, options?: LibraryOptions): Library<typeof symbols>;`;
  }
  const ts = (text: string): string => inForm(text, form);
  const opening = compiled?.imports.size
    ? `return openAndLink(library, ${options});\n}\n\n${
      linkingOpener(compiled, form)
    }`
    : ts(
      `«// Without the type arguments, TypeScript would compare every function with itself.
  »return dlopen«<typeof symbols, Record<never, never>>»`,
    ) + `(library, symbols, ${options});\n}`;
  return `${comments[0]}
export const target = ${quote(target)};

${comments[1]}
export function open(
  library${ts("«: LibraryName»")} = ${
    library ? quote(library) : "compiledLibrary()"
  },
  options${ts("«: LibraryOptions»")} = {},
)${ts("«: Library<typeof symbols>»")} {${guard}
  ${opening}`;
}

/** Lines that add to the lists in the user's options. `carried` is code, and comes last. */
function afterUsers(lists: Origin["lists"], carried: string[]): string {
  return Object.entries({
    searchPaths: lists.searchPaths.map(quote),
    alongside: [...lists.alongside.map(quote), ...carried],
  }).filter(([, list]) => list.length > 0)
    .map(([key, list]) =>
      `\n    ${key}: [...options.${key} ?? [], ${list.join(", ")}],`
    ).join("");
}
