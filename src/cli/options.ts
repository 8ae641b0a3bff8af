import { UsageError } from "./errors.ts";
import { print } from "./output.ts";
import { VERSION } from "./version.ts";

/** What a command accepts, besides `--help` and `--version`. */
export interface Grammar<Name extends string> {
  readonly help: string;
  /** Whether each option takes no value, one, or one each time it is given. */
  readonly options: Readonly<Record<Name, "flag" | "value" | "values">>;
  /** The long name of each option that has a letter. */
  readonly letters?: Readonly<Record<string, NoInfer<Name>>>;
  /** After this many operands, `-x` is one too, so that `-1` needs no escape. */
  readonly dashesAfter?: number;
}

/** A parsed command line. */
export interface CommandLine<Name extends string> {
  /** The values of each option that was given; none for a flag. */
  readonly options: Partial<Record<Name, string[]>>;
  readonly operands: string[];
  /** What follows `--`. */
  readonly rest: string[];
}

/** Parses `args`, or answers `--help` or `--version` and gives null. */
export function parseCommandLine<Name extends string>(
  args: readonly string[],
  { help, options: kinds, letters, dashesAfter = Infinity }: Grammar<Name>,
): CommandLine<Name> | null {
  const options: CommandLine<Name>["options"] = {};
  const operands: string[] = [];
  const rest = [...args];
  const longNames = new Map(
    Object.entries({ h: "help", V: "version", ...letters }),
  );
  for (let arg; (arg = rest.shift()) !== undefined && arg !== "--";) {
    const long = /^--([^=]+)(?:=(.*))?$/s.exec(arg);
    const short = operands.length < dashesAfter && /^-(.)(.+)?$/s.exec(arg);
    if (!long && !short) {
      operands.push(arg);
      continue;
    }
    const name = long ? long[1] : longNames.get(arg[1]) ?? "";
    if (name === "help" || name === "version") {
      print(name === "help" ? help : VERSION);
      return null;
    }
    const refuse = (problem: string): UsageError =>
      new UsageError(`Cannot use ${long ? `--${name}` : arg}: ${problem}`);
    if (!Object.hasOwn(kinds, name)) {
      throw refuse(
        "there is no such option; if it is an argument, put it after --",
      );
    }
    const kind = kinds[name as Name];
    const values = options[name as Name] ??= [];
    const attached = (long || short || [])[2];
    if (kind === "flag") {
      if (attached !== undefined) throw refuse("it takes no value");
      continue;
    }
    const value = attached ?? (/^-./.test(rest[0]) ? "" : rest.shift());
    if (!value) throw refuse("it needs a value");
    if (kind === "value" && values.length > 0) {
      throw refuse("it is given twice");
    }
    values.push(value);
  }
  return { options, operands, rest };
}
