import { CommandError, UsageError } from "./errors.ts";
import { print, printError } from "./output.ts";
import { VERSION } from "./version.ts";

const HELP = `Usage: holdfast <command> [options]

Commands:
  bindgen  Generate a TypeScript module from a C header
  call     Call one C function and print what it returns
  javagen  Generate TypeScript types for Java classes

Options:
  -h, --help     Show this help, or a command's
  -V, --version  Show the version

Examples:
  holdfast bindgen zlib.h --library z --output zlib.ts
  holdfast call m 'double frexp(double x, int *exp)' 8
`;

interface Command {
  run(args: readonly string[]): void | Promise<void>;
}

/** Loaded on demand, so that `call` does not pay for `bindgen`. */
const COMMANDS = new Map<string, () => Promise<Command>>([
  ["bindgen", (): Promise<Command> => import("./bindgen.ts")],
  ["call", (): Promise<Command> => import("./call.ts")],
  ["javagen", (): Promise<Command> => import("./javagen.ts")],
]);

/** Runs a command line and gives its exit code: 0, 1 for a failure, 2 for misuse. */
export async function main(argv: readonly string[]): Promise<number> {
  const [name, ...args] = argv[0] === "help"
    ? [...argv.slice(1, 2), "--help"]
    : argv;
  const load = COMMANDS.get(name);
  try {
    if (load !== undefined) await (await load()).run(args);
    else if (name === "--help" || name === "-h") print(HELP);
    else if (name === "--version" || name === "-V") print(VERSION);
    else if (name === undefined) {
      printError(HELP);
      return 2;
    } else {
      throw new UsageError(
        `Cannot run ${
          JSON.stringify(name)
        }: the commands are bindgen, call and javagen`,
      );
    }
    return 0;
  } catch (error) {
    const denied = error instanceof Deno.errors.NotCapable;
    // Anything else is a bug here, and its stack belongs in the report.
    if (!denied && !(error instanceof CommandError)) throw error;
    printError(`holdfast: ${error.message}\n`);
    if (!(error instanceof UsageError)) return 1;
    printError(`Run 'holdfast ${load ? `${name} ` : ""}--help' for usage.\n`);
    return 2;
  }
}
