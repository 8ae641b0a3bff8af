/**
 * `bindgen --compile`: builds what the headers define into the library that the module
 * carries. What the compiler refuses is left out, and the rest is compiled again.
 *
 * @module
 */

import { host } from "../../abi/platform.ts";
import { buildLibrary, preprocess } from "../../cc/build.ts";
import { CompileError } from "../../cc/error.ts";
import { BindgenError } from "../error.ts";
import type { Definition, Header } from "../model.ts";
import {
  externalDeclaration,
  importing,
  OTHER_TYPE,
  PRELUDE,
  waysToExport,
} from "./exports.ts";
import { declaredIn, Outline } from "./outline.ts";

/** What to compile, and against what. */
export interface CompileInput {
  /** The `#include` lines. */
  readonly directives: string;
  readonly definitions: ReadonlyMap<string, Definition>;
  readonly clangArguments: readonly string[];
  readonly libraries: readonly string[];
  readonly searchPaths: readonly string[];
}

/** The library that a module carries. */
export interface Compiled {
  readonly bytes: Uint8Array;
  /** Each symbol that `open()` must find for it, with the entries that need that symbol. */
  readonly imports: ReadonlyMap<string, readonly string[]>;
  /** It needs symbols that only the system's loader can give it. */
  readonly needsGlobal: boolean;
}

/** Options with a value that are meant for libclang, and that gcc would refuse. */
const CLANG_ONLY = /^(-resource-dir|-Xclang)(=|$)/;
const ERROR = /^(.+?):(\d+):(\d+): (?:fatal )?error: (.*)/gm;
const UNDEFINED = /undefined (?:reference to [`']|symbol: )([\w$.]+)/g;
/** The file names that the compiler's messages have for our own code, and for the headers. */
const EXPORTS = "holdfast-exports", HEADERS = "holdfast-headers";

/** Compiles the definitions that `header` binds, and gives it without those that failed. */
export async function compileHeader(
  header: Header,
  input: CompileInput,
): Promise<{ header: Header; compiled: Compiled }> {
  const wanted = new Set(header.symbols.flatMap((each) => each.defined ?? []));
  try {
    const source = `${PRELUDE}${input.directives}\n`, flags = flagsFor(input);
    const text = await preprocess(source, flags), outline = new Outline(text);
    const build = new Build(source, outline, input.definitions, wanted);
    const bytes = await build.run(flags);
    const reasonOf = (defined?: Definition): string | undefined =>
      defined && build.refused.get(defined.name);
    const symbols = header.symbols.filter(({ defined }) => !reasonOf(defined));
    const omissions = header.symbols.flatMap(({ name, defined }) => {
      const reason = reasonOf(defined);
      return reason ? [{ name, reason }] : [];
    });
    const imports = new Map(
      [...build.imports].sort().map((symbol) => {
        const names = outline.dependants(symbol);
        const users = symbols
          .filter(({ defined }) => defined && names.has(defined.name));
        return [symbol, users.map(({ name }) => name)];
      }),
    );
    const needsGlobal = input.libraries.length > 0 &&
      (host.os === "darwin" || needsLoader(text, outline));
    return {
      header: {
        ...header,
        symbols,
        omissions: [...header.omissions, ...omissions],
      },
      compiled: { bytes, imports, needsGlobal },
    };
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    const message = error.message.replace("the source", "the headers");
    throw new BindgenError(message, { cause: error });
  }
}

/** Weak and thread-local symbols are bound, and constructors run, before `open()` can link. */
function needsLoader(text: string, outline: Outline): boolean {
  const isUsed = (name: string): boolean => outline.dependants(name).size > 1;
  return /[(,] ?_*constructor_* ?[(),]/.test(text) ||
    text.split(";").some((declaration) =>
      /[(,] ?_*weak_* ?[),]|\bextern (__thread|_Thread_local)\b/
        .test(declaration) && isUsed(declaredIn(declaration) ?? "")
    );
}

function flagsFor(
  { clangArguments, libraries, searchPaths }: CompileInput,
): string[] {
  const given = clangArguments.filter((flag, i, all) =>
    !CLANG_ONLY.test(flag) && CLANG_ONLY.exec(all[i - 1] ?? "")?.[2] !== ""
  );
  const linking = {
    // The linker then lists what libc lacks, and leaves the relocations writable.
    linux: ["-s", "-Wl,-z,defs,-z,norelro"],
    darwin: [],
    // A DLL must name the DLL that has each of its imports.
    windows: [
      ...searchPaths.map((folder) => `-L${folder}`),
      ...libraries.map((name) => /[/\\.]/.test(name) ? name : `-l${name}`),
    ],
  }[host.os];
  // Debugging information would have the working directory in it.
  return [...given, "-g0", "-Wno-error", ...linking];
}

/** One line of our C, and what to try if the compiler refuses it. */
interface Export {
  readonly name: string;
  readonly attempts: string[];
}

/** Compiles until it succeeds, and learns from each failure. */
class Build {
  /** Why each of these is left out. */
  readonly refused = new Map<string, string>();
  readonly imports = new Set<string>();
  readonly #outline: Outline;
  readonly #exports: Export[];
  /** The functions whose bodies are taken out. */
  readonly #blanked = new Set<string>();
  /** Dropped after an error in a header, since only the preprocessed text can be edited. */
  #source: string | undefined;

  constructor(
    source: string,
    outline: Outline,
    definitions: ReadonlyMap<string, Definition>,
    wanted: ReadonlySet<Definition>,
  ) {
    this.#source = source;
    this.#outline = outline;
    // An inline function that is not bound may still be called by one that is.
    const inlines = [...definitions.values()]
      .filter(({ isExternalInline }) => isExternalInline);
    this.#exports = [
      ...inlines.map((each) => ({
        name: each.name,
        attempts: [externalDeclaration(each), ""],
      })),
      ...Array.from(wanted, (each) => ({
        name: each.name,
        attempts: waysToExport(each),
      })),
    ];
  }

  async run(flags: readonly string[]): Promise<Uint8Array> {
    // This one names the headers' own files and lines.
    let original: CompileError | undefined;
    for (;;) {
      try {
        return await buildLibrary({ text: this.#text() }, {
          language: "c",
          flags,
          lazy: host.os === "darwin",
        });
      } catch (error) {
        if (!(error instanceof CompileError)) throw error;
        if (this.#source !== undefined) original = error;
        if (!this.#learnFrom(error.message)) throw original;
      }
    }
  }

  #text(): string {
    const exports = this.#exports;
    return [
      this.#source ??
        `#line 1 "${HEADERS}"\n${this.#outline.without(this.#blanked)}`,
      // A macro often has the name of the function that it wraps.
      ...exports.map(({ name }) => `#undef ${name}`),
      importing([...this.imports].sort()),
      `#line 1 "${EXPORTS}"`,
      ...exports.map(({ name, attempts }) =>
        this.refused.has(name) ? "" : attempts[0]
      ),
      "",
    ].join("\n");
  }

  /** Changes what is compiled to avoid the errors in `message`. Tells whether it could. */
  #learnFrom(message: string): boolean {
    const errors = [...message.matchAll(ERROR)];
    const inHeaders = errors.filter(([, file]) => file !== EXPORTS);
    if (inHeaders.length > 0 && this.#source !== undefined) {
      this.#source = undefined;
      // Bytes that are not UTF-8 did not survive the preprocessing.
      return !this.#outline.without(this.#blanked).includes("\ufffd");
    }
    const known = (): number => this.#blanked.size + this.imports.size;
    const before = known();
    for (const [, file, line, column, text] of inHeaders) {
      const name = file === HEADERS && this.#outline.functionAt(+line, +column);
      if (name) this.#blank(name, text);
    }
    for (const [, symbol] of message.matchAll(UNDEFINED)) {
      if (host.os === "linux") this.imports.add(symbol);
    }
    const inExports = Map.groupBy(
      errors.filter(([, file]) => file === EXPORTS),
      ([, , line]) => this.#exports[+line - 1],
    );
    let changed = known() > before;
    for (const [entry, [[, , , , text]]] of inExports) {
      if (entry === undefined || this.refused.has(entry.name)) continue;
      changed = true;
      entry.attempts.shift();
      if (entry.attempts.length > 0) continue;
      this.refused.set(entry.name, refusal(text));
    }
    return changed;
  }

  #blank(name: string, error: string): void {
    for (const each of this.#outline.dependants(name)) {
      if (this.#blanked.has(each)) continue;
      this.#blanked.add(each);
      this.refused.set(
        each,
        each === name ? refusal(error) : `uses ${name}, and ${refusal(error)}`,
      );
    }
  }
}

function refusal(error: string): string {
  const reason = error.includes(OTHER_TYPE)
    ? OTHER_TYPE
    : error.replace(/ \[-W.*|; did you mean.*| \(first use.*/, "")
      .replace(/[‘’]/g, "'");
  return `the compiler refuses it: ${reason}`;
}
