import {
  BindgenError,
  type Bindings,
  generateBindings,
} from "../bindgen/mod.ts";
import { system } from "../platform/system.ts";
import { CommandError, UsageError } from "./errors.ts";
import { parseCommandLine } from "./options.ts";
import { print, printError, write, writeTogether } from "./output.ts";
import { Progress, report } from "./report.ts";

const HELP =
  `Usage: holdfast bindgen <header>... (--library <name> | --pkg-config <package>)
                        [options] [-- <clang arguments>]
       holdfast bindgen <header>... --compile [options] [-- <clang arguments>]

Generates one module from C headers, using libclang. A header is a path, or a
name on clang's include path such as curl/curl.h. The module has what the
library gives a C program that includes them.

Options:
  -l, --library <name>          What the module's open() opens: a name or a path
      --pkg-config <package>    Take the compiler's flags and the library from
                                pkg-config; may be repeated, and the first names
                                the library. Needs --allow-run=pkg-config
  -o, --output <file>           Write the module here, not to standard output.
                                A name that ends in .js gives JavaScript, which
                                starts faster, and a .d.ts beside it
      --compile                 Compile the static and inline functions, and all
                                else that the headers define, into the module.
                                Needs --allow-run for CC, gcc or clang
      --numbers                 Read size_t, ssize_t, ptrdiff_t and off_t as
                                numbers, not bigints
      --any-platform            Make a module that opens on every platform
      --include <regex>         Bind only declarations whose names match, from
                                any header; may be repeated
      --include-header <regex>  Also bind headers whose paths match; may be
                                repeated
      --exclude <regex>         Leave out declarations whose names match; may be
                                repeated
      --import <specifier>      Import Holdfast from here (default @holdfast/ffi)
      --libclang <path>         Libclang's file or directory (or LIBCLANG_PATH)
      --verbose                 List all that is not bound, with the reasons
  -q, --quiet                   Print only errors
  -h, --help                    Show this help
  -V, --version                 Show the version

Examples:
  holdfast bindgen sqlite3.h --library sqlite3 --output sqlite3.ts
  holdfast bindgen lua.h lauxlib.h --pkg-config lua5.4 --output lua.ts
  holdfast bindgen math.h --library m --include '^(sin|cos|M_PI)$'
  holdfast bindgen cglm/cglm.h --compile --output cglm.ts
  holdfast bindgen api.h --library ./libapi.so -- -Iinclude -DAPI_LEVEL=2
`;

/** Runs `holdfast bindgen`. */
export async function run(args: readonly string[]): Promise<void> {
  const line = parseCommandLine(args, {
    help: HELP,
    options: {
      library: "value",
      "pkg-config": "values",
      output: "value",
      compile: "flag",
      numbers: "flag",
      "any-platform": "flag",
      verbose: "flag",
      include: "values",
      "include-header": "values",
      exclude: "values",
      import: "value",
      libclang: "value",
      quiet: "flag",
    },
    letters: { l: "library", o: "output", q: "quiet" },
  });
  if (line === null) return;
  const { options, operands: headers, rest } = line;
  const [output = "-"] = options.output ?? [];
  const typesPath = declarationPathOf(output);
  const misuse = headers.length === 0 || headers.includes("")
    ? "a header is needed"
    : !options.library && !options["pkg-config"] && !options.compile
    ? "--library is needed, or --pkg-config, to name what the module opens; for a header-only library, use --compile"
    : options.compile && options["any-platform"]
    ? "--compile makes a library for this platform alone, so it does not go with --any-platform"
    : options.quiet && options.verbose
    ? "--quiet and --verbose contradict each other"
    : options.include && options["include-header"]
    ? "--include already searches every header, so drop --include-header"
    : headers.some((header) =>
        [output, typesPath ?? output].some((path) => isSameFile(header, path))
      )
    ? "--output names the header itself"
    : undefined;
  if (misuse) throw new UsageError(`Cannot generate bindings: ${misuse}`);

  let bindings: Bindings;
  try {
    using progress = new Progress(!options.quiet);
    bindings = await generateBindings({
      headers,
      library: options.library?.[0],
      packages: options["pkg-config"],
      compile: "compile" in options,
      numbers: "numbers" in options,
      anyPlatform: "any-platform" in options,
      include: options.include?.map(toPattern),
      includeHeaders: options["include-header"]?.map(toPattern),
      exclude: options.exclude?.map(toPattern),
      specifier: options.import?.[0],
      declarationFile: typesPath?.split(system.separator).at(-1),
      libclang: options.libclang?.[0] ?? libclangFromEnvironment(),
      clangArguments: rest,
      onProgress: (step) => progress.show(step),
    });
  } catch (error) {
    throw error instanceof BindgenError
      ? new CommandError(error.message)
      : error;
  }
  if (output === "-") print(bindings.code);
  else if (typesPath === undefined) write(output, bindings.code);
  else {writeTogether([[typesPath, bindings.declarations!], [
      output,
      bindings.code,
    ]]);}
  if (!options.quiet) printError(report(bindings, "verbose" in options));
}

/** Where the types of `output` go, if it is JavaScript. */
function declarationPathOf(output: string): string | undefined {
  const path = output.replace(/\.(m?)js$/, ".d.$1ts");
  return path === output ? undefined : path;
}

function toPattern(source: string): RegExp {
  try {
    return new RegExp(source);
  } catch (error) {
    throw new UsageError(
      `Cannot select by ${source}: ${(error as Error).message}`,
    );
  }
}

function libclangFromEnvironment(): string | undefined {
  try {
    return Deno.env.get("LIBCLANG_PATH") || undefined;
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) return undefined;
    throw error;
  }
}

function isSameFile(a: string, b: string): boolean {
  try {
    return Deno.realPathSync(a) === Deno.realPathSync(b);
  } catch {
    return false;
  }
}
