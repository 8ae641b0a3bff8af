import { host, hostName } from "../../abi/platform.ts";
import { tools } from "../../platform/tools.ts";
import { CursorKind } from "../clang/kinds.ts";
import {
  type Diagnostic,
  type SourceFile,
  TranslationUnit,
} from "../clang/unit.ts";
import { BindgenError } from "../error.ts";
import { MOST_DEPTH, withoutGroupAt } from "./budget.ts";
import { utf16ToUtf8 } from "./encoding.ts";
import { hintForMissing } from "./missing_header.ts";
import { STORAGE_ORDER_MACROS } from "./storage_order.ts";
import { target } from "./target.ts";

/** The file, held in memory, that includes the headers. */
export const MAIN_FILE = "holdfast-bindgen.c";

/** Where another system's header is missing, clang may find Linux's of that name. */
const NOT_GLIBC = "#ifdef __GLIBC__\n#error found glibc\n#endif";

/** Headers with the arguments to parse them by, as often as needed. */
export class Source {
  /** The line on which the code of {@linkcode parseWith} starts. */
  readonly firstLine: number;
  /** The `#include` line of each header. */
  readonly directives: string;
  readonly #headers: readonly string[];
  readonly #args: readonly string[];
  /** What clang reads in place of some files. */
  readonly #replaced = new Map<string, Uint8Array>();
  readonly #cuts = new Set<string>();

  /** A header is a path, or else a name to look up as `#include <header>` does. */
  constructor(headers: readonly string[], clangArguments: readonly string[]) {
    this.firstLine = headers.length + 1;
    this.#headers = headers;
    this.directives = headers.map(directiveFor).join("\n");
    this.#args = [
      "-xc",
      ...STORAGE_ORDER_MACROS,
      ...target().os === host.os ? tools.clangArguments?.() ?? [] : [],
      ...clangArguments,
    ];
  }

  /** Parses the header, which must be valid C for this platform. */
  parse(): TranslationUnit {
    const unit = this.#parse(target().os === "linux" ? "" : NOT_GLIBC, []);
    try {
      if (target() === host) this.#checkTarget(unit);
      const errors = unit.errors();
      if (errors.length === 0) return unit;
      if (!this.#transcodeIncludes(unit)) throw this.#failure(errors);
    } catch (error) {
      unit[Symbol.dispose]();
      throw error;
    }
    unit[Symbol.dispose]();
    return this.parse();
  }

  /** Where each header is. */
  paths(): string[] {
    using unit = this.parse();
    const paths = this.#headers.slice();
    for (const directive of unit.root.children(CursorKind.include)) {
      const { file, line } = unit.positionOf(directive);
      if (file?.name !== MAIN_FILE) continue;
      paths[line - 1] = unit.includedBy(directive)?.path ?? paths[line - 1];
    }
    return paths;
  }

  /** Parses the header and then `code`, which may have errors. */
  parseWith(code: string, withBodies = false): TranslationUnit {
    const unit = this.#parse(code, [
      "-w",
      "-ferror-limit=0",
      "-Wno-fatal-errors",
      "-fno-spell-checking",
      // Clang gives up on the whole file at its own limit, so ours must come first.
      `-fbracket-depth=${MOST_DEPTH * 2}`,
      ...withBodies ? ["-Wno-everything"] : [],
    ], withBodies);
    if (!withBodies || !this.#cutDeepBrackets(unit)) return unit;
    unit[Symbol.dispose]();
    return this.parseWith(code, withBodies);
  }

  /** Whether an error is only there because too deep a nest of brackets was cut out. */
  isCut({ file, offset }: Diagnostic): boolean {
    return this.#cuts.has(`${file?.name}:${offset}`);
  }

  /**
   * Clang reads nothing after brackets that pass its limit. This turns them into an
   * ordinary error, which spoils only their own function. Tells whether it found any.
   */
  #cutDeepBrackets(unit: TranslationUnit): boolean {
    const error = unit.errors().find(({ message }) =>
      message.includes("bracket nesting level")
    );
    if (!error?.file || error.file.name === MAIN_FILE || this.isCut(error)) {
      return false;
    }
    const { file, offset } = error;
    this.#replaced.set(file.name, withoutGroupAt(file.bytes(), offset));
    this.#cuts.add(`${file.name}:${offset}`);
    return true;
  }

  #parse(
    code: string,
    extraArgs: readonly string[],
    withBodies = false,
  ): TranslationUnit {
    const main = new TextEncoder().encode(`${this.directives}\n${code}`);
    return new TranslationUnit(
      MAIN_FILE,
      new Map([[MAIN_FILE, main], ...this.#replaced]),
      [...this.#args, ...extraArgs],
      withBodies,
    );
  }

  /** Clang cannot read UTF-16. Tells whether any more such files were found. */
  #transcodeIncludes(unit: TranslationUnit): boolean {
    const before = this.#replaced.size;
    for (const directive of unit.root.children(CursorKind.include)) {
      const file = unit.includedBy(directive);
      if (file === null || this.#replaced.has(file.name)) continue;
      const utf8 = utf16ToUtf8(readOrEmpty(file.name));
      if (utf8 !== null) this.#replaced.set(file.name, utf8);
    }
    return this.#replaced.size > before;
  }

  #failure(errors: readonly Diagnostic[]): BindgenError {
    const missing = errors.find(({ file, message }) =>
      file?.name === MAIN_FILE && message.endsWith("file not found")
    );
    const header = missing && this.#headers[missing.line - 1];
    return new BindgenError(
      header
        ? `Cannot find the header ${header}: there is no such file here or on clang's include path.\n${
          hintForMissing(header)
        }`
        : [
          `Cannot parse ${this.#headers.join(" ")}:`,
          ...errors.flatMap((
            error,
          ) => [
            error,
            ...error.notes.filter(({ file }) => file?.name !== MAIN_FILE),
          ]).map(formatDiagnostic),
          ...hints(errors),
        ].join("\n"),
    );
  }

  /** Layouts are checked against real descriptors, which are this platform's. */
  #checkTarget(unit: TranslationUnit): void {
    const [os, arch] = hostName.split("-");
    const { triple, pointerBits } = unit.target;
    const sameArch = triple.replace(/^arm64/, "aarch64").startsWith(`${arch}-`);
    const sameOs = triple.replace("macos", "darwin").includes(os);
    if (!sameArch || !sameOs || pointerBits !== 64) {
      throw new BindgenError(
        `Cannot generate bindings for ${triple} on ${hostName}: run bindgen on the platform that will use them`,
      );
    }
  }
}

function directiveFor(header: string): string {
  const info = stat(header);
  if (info !== null && !info.isFile) {
    throw new BindgenError(
      `Cannot read the header ${header}: it is ${
        info.isDirectory ? "a directory" : "not a regular file"
      }`,
    );
  }
  // On the include path, ./zlib.h would find the system's.
  if (info === null && /^\.\.?[/\\]/.test(header)) {
    throw new BindgenError(
      `Cannot find the header ${header}: there is no such file`,
    );
  }
  const path = info === null ? header : Deno.realPathSync(header);
  if (info !== null && !/["\r\n]/.test(header)) return `#include "${header}"`;
  if (!/[>\r\n]/.test(path)) return `#include <${path}>`;
  throw new BindgenError(
    `Cannot include ${
      JSON.stringify(header)
    }: C has no way to spell that path; rename the file`,
  );
}

function stat(path: string): Deno.FileInfo | null {
  try {
    return Deno.statSync(path);
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    return null;
  }
}

/** Clang's diagnostics already tell of a file that cannot be read. */
function readOrEmpty(path: string): Uint8Array {
  try {
    return Deno.readFileSync(path);
  } catch {
    return new Uint8Array();
  }
}

function formatDiagnostic(
  { file, line, column, offset, message }: Diagnostic,
): string {
  if (file === null || file.name === MAIN_FILE) return message;
  const heading = `${file.name}:${line}:${column}: ${message}`;
  return [heading, ...excerpt(file, offset - column + 1, column)].join("\n");
}

/** The line that starts at `start`, with a caret under `column`. */
function excerpt(file: SourceFile, start: number, column: number): string[] {
  const decode = (length: number): string =>
    new TextDecoder().decode(file.bytes().subarray(start, start + length));
  const [line] = decode(200).split(/[\r\n]/);
  if (column > 200 || /(?!\t)\p{Cc}/u.test(line)) return [];
  return [`  ${line}`, `  ${decode(column - 1).replace(/[^\t]/g, " ")}^`];
}

/** Whether an error is about a C++ header such as `<cstdint>`, or lies in C++ syntax. */
function suggestsCpp({ file, offset, column, message }: Diagnostic): boolean {
  const [line = ""] = file ? excerpt(file, offset - column + 1, column) : [];
  return /'(\w+|.*\.(hpp|hxx|hh))' file not found/.test(message) ||
    /unknown type name '(class|namespace|template|using|constexpr)'/.test(
      message,
    ) ||
    /^\s*(extern\s*"C|enum\s+class\b)|\bstd::/.test(line);
}

function hints(errors: readonly Diagnostic[]): string[] {
  const any = (pattern: RegExp): boolean =>
    errors.some(({ message }) => pattern.test(message));
  if (any(/'(stddef|stdarg|stdbool)\.h' file not found/)) {
    return [
      "Clang's own headers are missing: install libclang-dev, or pass -- -resource-dir <directory>.",
    ];
  }
  if (errors.some(suggestsCpp)) {
    return ["This looks like C++. Only C headers can be bound."];
  }
  for (const { message } of errors) {
    const header = /'(.*)' file not found/.exec(message)?.[1];
    if (header !== undefined) return [hintForMissing(header)];
  }
  if (any(/unknown type name '(size_t|FILE|bool|u?int\d+_t)'/)) {
    return [
      "If the header expects another to come first, name that one before it, or after --, as in: -- -include stdio.h",
    ];
  }
  for (const { message } of errors) {
    const [macro] = /\b[A-Z][A-Z\d]*_[A-Z\d_]+\b/.exec(message) ?? [];
    if (
      macro !== undefined && /\b(must|please)\b.*\bdefined?\b/i.test(message)
    ) {
      return [`To define a macro, add: -- -D${macro}=<value>`];
    }
  }
  return [];
}
