import { system } from "../../platform/system.ts";
import { tools } from "../../platform/tools.ts";
import type { JvmOptions } from "../api.ts";
import { describe } from "../messages/handle.ts";
import { sizeIn, stackOption } from "./stack_size.ts";
import { withoutStrayKeys } from "../../types/keys.ts";

/** What a start asks for, checked. */
export interface Settings {
  readonly classPath: readonly string[];
  readonly options: readonly string[];
  readonly javaHome: string | undefined;
}

/** The system property that holds the settings of the first start. */
export const SETTINGS_PROPERTY = "holdfast.settings";

const CLASS_PATH_OPTION = "-Djava.class.path=";

export function checkSettings(given: JvmOptions): Settings {
  if (typeof given !== "object" || given === null || Array.isArray(given)) {
    refuse("the argument must be an object of options", given);
  }
  const { classPath = [], options = [], javaHome, ...rest } = withoutStrayKeys(
    given,
  );
  for (const key of Object.keys(rest)) {
    refuse("an option must be classPath, options or javaHome", key);
  }
  const flags = list(options, "options").map((flag) => text(flag, "an option"));
  const entries = [
    ...list(classPath, "classPath").map((path) => toPath(path, "classPath")),
    ...flags.filter(isClassPath).map((flag) =>
      flag.slice(CLASS_PATH_OPTION.length)
    ),
  ];
  return {
    classPath: entries.flatMap((entry) => entry.split(tools.pathDelimiter))
      .flatMap(expandWildcard),
    options: flags.filter((flag) => !isClassPath(flag)),
    javaHome: javaHome === undefined ? undefined : toPath(javaHome, "javaHome"),
  };
}

/** The options for `JNI_CreateJavaVM`. Of two that disagree, the later one counts. */
export function vmOptions({ classPath, options }: Settings): string[] {
  const record = encodeURIComponent(JSON.stringify({ classPath, options }));
  return [
    // Leaves Ctrl-C and the other shutdown signals to Deno.
    "-Xrs",
    ...options.filter((option) => sizeIn(option) === undefined),
    stackOption(options),
    // To the JVM, an empty class path is the working directory.
    CLASS_PATH_OPTION +
    (classPath.length ? classPath.join(tools.pathDelimiter) : tools.nowhere),
    `-D${SETTINGS_PROPERTY}=${record}`,
  ];
}

/** Throws unless the running JVM has all that is `wanted`. `record` is its settings property. */
export function checkCompatible(wanted: Settings, record?: string): void {
  const running: Partial<Settings> = record === undefined
    ? {}
    : JSON.parse(decodeURIComponent(record));
  for (const key of ["classPath", "options"] as const) {
    const actual = running[key] ?? [];
    const missing = wanted[key].filter((item) => !actual.includes(item));
    if (missing.length === 0) continue;
    throw conflict(
      `${key} ${JSON.stringify(actual)}, without ${JSON.stringify(missing)}`,
    );
  }
}

/** The error for a second start, given what the first one had. */
export function conflict(running: string): TypeError {
  return new TypeError(
    `Cannot start a second JVM: this process already runs one with ${running}; give the first startJvm all the options`,
  );
}

function isClassPath(option: string): boolean {
  return option.startsWith(CLASS_PATH_OPTION);
}

/** The `java` command does this; the JVM does not. */
function expandWildcard(entry: string): string[] {
  if (!/(^|[\\/])\*$/.test(entry)) return [entry];
  const directory = entry.slice(0, -1);
  return Array.from(Deno.readDirSync(directory || "."), ({ name }) => name)
    .filter((name) => /\.jar$/i.test(name)).sort()
    .map((name) => directory + name);
}

function toPath(value: unknown, name: string): string {
  if (!(value instanceof URL)) return text(value, `a path in ${name}`);
  if (value.protocol !== "file:") {
    refuse(`a URL in ${name} must be a file: URL`, value.href);
  }
  return text(system.pathOfUrl(value), name);
}

function list(value: unknown, name: string): unknown[] {
  return Array.isArray(value)
    ? value
    : refuse(`${name} must be an array`, value);
}

function text(value: unknown, what: string): string {
  if (typeof value === "string" && !value.includes("\0")) return value;
  refuse(`${what} must be a string without NUL`, value);
}

function refuse(requirement: string, value: unknown): never {
  throw new TypeError(
    `Cannot start the JVM: ${requirement}, not ${describe(value)}`,
  );
}
