import { type AnyType, c, dlopen } from "../../mod.ts";
import { parsePrototype } from "../syntax/prototype.ts";
import { CommandError, reportAs, UsageError } from "./errors.ts";
import { parseCommandLine } from "./options.ts";
import { print } from "./output.ts";
import { prepareArguments } from "./parameters.ts";
import { formatJson, formatText } from "./results.ts";

const HELP =
  `Usage: holdfast call [options] <library> '<prototype>' [argument...]

Calls one C function. Prints its result, then each out-parameter by name.
<library> is a bare name such as m or z, or a path.

Arguments:
  -7 0xff 0644 'a'  Integers, as C writes them
  2.5 -1e-3 inf     Floating-point numbers
  text              For a string, or a pointer to bytes
  NULL              A null pointer
  _                 An out-parameter. A pointer to a scalar may be left out instead
  out:64            An out-parameter of 64 zeroed elements, such as a text buffer
  [1,2,3]           An array
  (long)7           For ..., a value of that type; else int, double or a string
  \\NULL             After a backslash, one of these forms is plain text

Options:
      --json     Print {"result": ..., "out": {...}}
      --errno    Also print errno
  -h, --help     Show this help
  -V, --version  Show the version
      --         What follows is not an option

Examples:
  holdfast call m 'double frexp(double x, int *exp)' 8
  holdfast call c 'long strtol(const char *s, char **end, int base)' 12px 10
  holdfast call c 'int snprintf(char *s, size_t n, const char *f, ...)' \\
    out:32 32 '%d %.1f' 7 2.5
`;

type Call = (...args: unknown[]) => unknown;

/** Runs `holdfast call`. */
export function run(args: readonly string[]): void {
  const line = parseCommandLine(args, {
    help: HELP,
    options: { json: "flag", errno: "flag" },
    dashesAfter: 2,
  });
  if (line === null) return;
  const [library, text, ...words] = [...line.operands, ...line.rest];
  if (text === undefined) {
    throw new UsageError("Cannot call: a library and a prototype are needed");
  }
  const prototype = reportAs(UsageError, () => parsePrototype(text));
  const { name, parameters, result, variadic } = prototype;
  const prepared = prepareArguments(text, prototype, words);
  const errno = line.options.errno !== undefined;

  // The library stays open: the result may point into it.
  const call = reportAs(CommandError, () => {
    const table = { [name]: { parameters, result, variadic, errno } };
    const bound = dlopen(library, table).symbols[name] as unknown as
      & Call
      & { with(...types: AnyType[]): Call };
    const extra = prepared.slice(parameters.length).map(({ type }) => type);
    return variadic ? bound.with(...extra) : bound;
  });
  const returned = reportAs(
    CommandError,
    () => call(...prepared.map(({ value }) => value)),
  );
  flushCStreams();

  const settled = returned as { value: unknown; errno: number };
  print((line.options.json ? formatJson : formatText)({
    result: errno ? settled.value : returned,
    out: prepared.flatMap(({ name, read }) => read ? [[name, read()]] : []),
    errno: errno ? settled.errno : undefined,
  }));
}

/** What C printed must come before what is printed here. */
function flushCStreams(): void {
  const fflush = { parameters: [c.pointer], result: c.int } as const;
  dlopen("c", { fflush }).symbols.fflush(null);
}
