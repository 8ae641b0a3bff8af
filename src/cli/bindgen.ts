import {
  BindgenError,
  type Bindings,
  generateBindings,
} from "../bindgen/mod.ts";
import { CommandError, UsageError } from "./errors.ts";
import { parseCommandLine } from "./options.ts";
import { print, printError } from "./output.ts";

const HELP =
  `Usage: holdfast bindgen <header> --library <name> [options] [-- <clang arguments>]

Generates a TypeScript module of descriptors from a C header, using libclang.
<header> is a path, or a name on clang's include path such as curl/curl.h.
By default it binds what the header declares, and the headers that it includes
with quotes, with the types that those need.

Options:
  -l, --library <name>          What the module's open() opens: a name or a path
  -o, --output <file>           Write the module here, not to standard output
      --include <regex>         Bind only declarations whose names match, from
                                any header; may be repeated
      --include-header <regex>  Also bind headers whose paths match; may be
                                repeated
      --import <specifier>      Import Holdfast from here (default @holdfast/ffi)
      --libclang <path>         Libclang's file or directory (or LIBCLANG_PATH)
  -q, --quiet                   Print only errors
  -h, --help                    Show this help
  -V, --version                 Show the version

Examples:
  holdfast bindgen sqlite3.h --library sqlite3 --output sqlite3.ts
  holdfast bindgen math.h --library m --include '^(sin|cos|M_PI)$'
  holdfast bindgen api.h --library ./libapi.so -- -Iinclude -DAPI_LEVEL=2
`;

/** Runs `holdfast bindgen`. */
export function run(args: readonly string[]): void {
  const line = parseCommandLine(args, {
    help: HELP,
    options: {
      library: "value",
      output: "value",
      include: "values",
      "include-header": "values",
      import: "value",
      libclang: "value",
      quiet: "flag",
    },
    letters: { l: "library", o: "output", q: "quiet" },
  });
  if (line === null) return;
  const { options, operands, rest } = line;
  const [header] = operands;
  const [output = "-"] = options.output ?? [];
  const misuse = operands.length !== 1 || header === ""
    ? `one header is needed, and ${operands.filter(Boolean).length} are given`
    : options.library === undefined
    ? "--library is needed, to name what the module opens"
    : options.include && options["include-header"]
    ? "--include already searches every header, so drop --include-header"
    : isSameFile(header, output)
    ? "--output names the header itself"
    : undefined;
  if (misuse) throw new UsageError(`Cannot generate bindings: ${misuse}`);

  let bindings: Bindings;
  try {
    bindings = generateBindings({
      header,
      library: options.library![0],
      include: options.include?.map(toPattern),
      includeHeaders: options["include-header"]?.map(toPattern),
      specifier: options.import?.[0],
      libclang: options.libclang?.[0] ?? libclangFromEnvironment(),
      clangArguments: rest,
    });
  } catch (error) {
    throw error instanceof BindgenError
      ? new CommandError(error.message)
      : error;
  }
  if (output === "-") print(bindings.code);
  else write(output, bindings.code);
  if (!options.quiet) printError(report(bindings));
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

function write(path: string, code: string): void {
  const directory = path.replace(/[^/\\]*$/, "");
  try {
    try {
      Deno.writeTextFileSync(path, code);
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound) || !directory) throw error;
      Deno.mkdirSync(directory, { recursive: true });
      Deno.writeTextFileSync(path, code);
    }
  } catch (error) {
    throw new CommandError(`Cannot write ${path}: ${(error as Error).message}`);
  }
}

function report({ counts, omissions, notes }: Bindings): string {
  const totals = Object.entries(counts)
    .map(([noun, count]) => `${count} ${noun}${count === 1 ? "" : "s"}`);
  const lines = [
    ...Array.from(
      omissions,
      ([reason, names]) => `Not bound as declared: ${reason}\n${wrap(names)}`,
    ),
    ...notes.map((note) => `Note: ${note}.`),
    `Bound ${new Intl.ListFormat("en-GB").format(totals)}.`,
  ];
  if (counts.function === 0) {
    lines.push(
      "For functions in headers that are included with <>, use --include-header.",
    );
  }
  return `${lines.join("\n")}\n`;
}

/** The names, indented, on lines of about 80 columns. */
function wrap(names: readonly string[]): string {
  return names.join(", ").replace(/(.{1,77}|\S+)(?: |$)/g, "  $1\n").trimEnd();
}
