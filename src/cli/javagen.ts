import { startJvm } from "../java/mod.ts";
import { generateTypes, JavagenError, type Types } from "../javagen/mod.ts";
import { CommandError, reportAs, UsageError } from "./errors.ts";
import { parseCommandLine } from "./options.ts";
import { print, printError, write } from "./output.ts";

const HELP = `Usage: holdfast javagen <class or package>... [options]

Generates TypeScript types for Java classes, and for the classes that their
members lead to. Give them to startJvm<Classes>(). It reads the JDK in
JAVA_HOME, or that of the java on the PATH, and runs no class's initialiser.

Options:
      --class-path <entry>  A jar, a directory of classes, or 'lib/*' for the
                            jars in lib; may be repeated
  -o, --output <file>       Write the module here, not to standard output
      --import <specifier>  Import the Java bridge from here
                            (default @holdfast/ffi/java)
      --verbose             Show every note
  -q, --quiet               Print only errors
  -h, --help                Show this help
  -V, --version             Show the version

Examples:
  holdfast javagen java.util java.time --output classes.ts
  holdfast javagen org.h2.tools.Csv java.sql --class-path h2.jar -o classes.ts
`;

const MOST_NOTES = 3;

/** Runs `holdfast javagen`. */
export function run(args: readonly string[]): void {
  const line = parseCommandLine(args, {
    help: HELP,
    options: {
      "class-path": "values",
      output: "value",
      import: "value",
      verbose: "flag",
      quiet: "flag",
    },
    letters: { o: "output", q: "quiet" },
  });
  if (line === null) return;
  const { options, operands, rest } = line;
  const names = [...operands, ...rest];
  const jar = names.find((name) => /\/.*\.jar$/.test(name));
  const misuse = names.length === 0 || names.includes("")
    ? "a class or package is needed"
    : jar
    ? `${jar} is no class or package; give each jar its own --class-path, and quote a *`
    : options.quiet && options.verbose
    ? "--quiet and --verbose contradict each other"
    : undefined;
  if (misuse) throw new UsageError(`Cannot generate types: ${misuse}`);

  const classPath = options["class-path"] ?? [];
  classPath.forEach(checkWildcard);
  const jvm = reportAs(CommandError, () => startJvm({ classPath }));
  let types: Types;
  try {
    types = generateTypes(jvm, {
      names,
      hasClassPath: classPath.length > 0,
      specifier: options.import?.[0] ?? "@holdfast/ffi/java",
    });
  } catch (error) {
    throw error instanceof JavagenError
      ? new CommandError(error.message)
      : error;
  }
  const [output = "-"] = options.output ?? [];
  if (output === "-") print(types.code);
  else write(output, types.code);
  if (!options.quiet) printError(report(types, "verbose" in options));
}

/** The JVM would take `lib/*` without jars for no entry at all. */
function checkWildcard(entry: string): void {
  if (!/^([A-Za-z]:)?([^:;]*[\\/])?\*$/.test(entry)) return;
  try {
    const files = [...Deno.readDirSync(entry.slice(0, -1) || ".")];
    if (files.some(({ name }) => /\.jar$/i.test(name))) return;
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
  }
  throw new CommandError(
    `Cannot read ${entry} on the class path: there is no jar there`,
  );
}

function report({ named, reached, notes }: Types, verbose: boolean): string {
  const shown = verbose ? notes : notes.slice(0, MOST_NOTES);
  const lines = [
    `Typed ${named} named ${
      named === 1 ? "class" : "classes"
    }, and ${reached} that came along.`,
    ...shown.map((note) => `Note: ${note}.`),
  ];
  if (shown.length < notes.length) {
    lines.push(`--verbose shows all ${notes.length} notes.`);
  }
  return `${lines.join("\n")}\n`;
}
