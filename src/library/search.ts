/**
 * Turns what a user calls a library into a file that opens.
 *
 * @module
 */

import { listSome, shorten } from "../errors/brief.ts";
import { Site } from "../errors/site.ts";
import {
  CutShort,
  type LinkerScript,
  type Opening,
  type Scope,
} from "../platform/api.ts";
import { keepingFloatMode } from "../platform/float_mode.ts";
import { platformName, system, systemName } from "../platform/system.ts";
import { C_LIBRARY, hasFullAccess } from "../platform/system_function.ts";

/** An opening, and the path or file name that it was tried under. */
export interface FoundLibrary extends Opening {
  readonly path: string;
  /** If it was named by a linker script, the script's other libraries. */
  readonly companions?: LinkerScript;
}

const MOST_TRIED = 8;
/** Linker scripts may name each other, even in a circle. */
const MOST_SCRIPTS = 8;
const ABSENT = /no such file|not be found|not found/i;
const UNVERSIONED = /^lib(.+)\.so$/;

/** The parts of the C library, whose unversioned files are not libraries. */
const C_PARTS = new Map([["c", C_LIBRARY], ["m", system.mathLibrary]]);

/** Whether the user's name for a library is one of the C runtime's. */
export function namesRuntime(library: unknown): boolean {
  return typeof library === "string" &&
    (C_PARTS.has(library) || system.runtime.test(library));
}

/** Opens a library, or throws an error that lists what was tried. */
export function findLibrary(
  library: unknown,
  searchPaths: readonly unknown[],
  scope?: Scope,
  scriptsFollowed = 0,
): FoundLibrary {
  const name = pathOf(library, "the library");
  const folders = searchPaths.map((folder) =>
    absolute(pathOf(folder, "each of searchPaths"))
  );
  const failures = new Map<string, string>();
  let denied = false;
  for (const path of candidates(name, folders)) {
    if (failures.has(path)) continue;
    try {
      if (!system.separator.test(path)) {
        requireFullAccess("a search of the system's libraries");
      }
      const load = (): FoundLibrary => ({ path, ...system.load(path, scope) });
      // The C runtime is loaded already, so no constructor of its will run.
      return namesRuntime(name) ? load() : keepingFloatMode(load);
    } catch (error) {
      denied ||= error instanceof Deno.errors.NotCapable;
      const reason = reasonOf(error);
      failures.set(path, withoutPrefix(reason, `${path}: `));
      checkDamage(name, path, reason, error);
    }
  }
  // A file of the name itself comes first, even where a script names another.
  for (const [path, reason] of scriptsFollowed < MOST_SCRIPTS ? failures : []) {
    const script = system.linkerScriptIn?.(path, reason);
    if (script === undefined) continue;
    try {
      return followScript(script, folders, scope, scriptsFollowed + 1);
    } catch (error) {
      if (scriptsFollowed > 0) throw error;
      const first = script.libraries[0];
      failures.set(
        path,
        `${reason}: a linker script, whose ${first} does not open`,
      );
    }
  }
  const tried = [...failures]
    // A file that is there and does not load says more than those that are not.
    .sort(([, a], [, b]) =>
      failures.size > MOST_TRIED ? +ABSENT.test(a) - +ABSENT.test(b) : 0
    )
    .slice(0, MOST_TRIED)
    .map(([path, why]) => `\n  ${shorten(path)}: ${shorten(why)}`);
  if (failures.size > MOST_TRIED) {
    tried.push(`\n  and ${failures.size - MOST_TRIED} more`);
  }
  const remedy = denied
    ? "run with --allow-ffi"
    : system.separator.test(name)
    ? "check the path"
    : UNVERSIONED.test(name)
    ? `install it, give its path, or give the bare name "${
      name.replace(UNVERSIONED, "$1")
    }", which finds any version`
    : `install it, or give a path such as ./${
      system.fileName.test(name) ? name : system.fileNames(name)[0]
    } or searchPaths`;
  const Failure = denied ? Deno.errors.NotCapable : Error;
  throw new Failure(
    `Cannot open library ${shorten(name)}; ${shorten(remedy)}. Tried:${
      tried.join("")
    }`,
  );
}

function followScript(
  { folder, libraries: [first, ...others] }: LinkerScript,
  folders: string[],
  scope: Scope | undefined,
  scriptsFollowed: number,
): FoundLibrary {
  const found = findLibrary(
    first,
    [folder, ...folders],
    scope,
    scriptsFollowed,
  );
  const libraries = [...found.companions?.libraries ?? [], ...others];
  return { ...found, companions: { folder, libraries } };
}

/** The loader's words in an error of Deno's. */
export function reasonOf(error: unknown): string {
  return (error as Error).message.replace(/^(Could not open library: )+/, "")
    .trim();
}

/** Only with full access may we ask the loader, and does Deno leave a bare name to it. */
export function requireFullAccess(what: string): void {
  if (hasFullAccess()) return;
  // Prompts where Deno would.
  Deno.permissions.requestSync({ name: "ffi" });
  if (hasFullAccess()) return;
  throw new Deno.errors.NotCapable(
    `${what} needs --allow-ffi with no list of paths`,
  );
}

/** The library was there, so going on to another copy would hide the fault. */
function checkDamage(
  name: string,
  path: string,
  reason: string,
  cause: unknown,
): void {
  if (cause instanceof CutShort) {
    throw new Error(
      `Cannot open library ${shorten(name)}: ${
        shorten(cause.path)
      } is truncated; build, copy or download it again`,
    );
  }
  const missing = system.missingDependency(path, reason);
  if (missing === undefined) return;
  throw new Error(
    `Cannot open library ${shorten(name)}: ${shorten(path)} depends on ${
      shorten(missing)
    }, which was not found; install it, or ${system.dependencyRemedy}`,
    { cause },
  );
}

function withoutPrefix(text: string, prefix: string): string {
  return text.startsWith(prefix) ? text.slice(prefix.length) : text;
}

function* candidates(name: string, folders: string[]): Generator<string> {
  if (system.separator.test(name)) return yield absolute(name);
  const bare = !system.fileName.test(name);
  const query = { name, bare, files: bare ? system.fileNames(name) : [name] };
  yield* system.inFolders(query, folders);
  if (C_PARTS.has(name)) yield C_PARTS.get(name)!;
  yield* system.inSystem(query);
}

function absolute(path: string): string {
  if (system.absolute.test(path)) return path;
  return `${Deno.cwd()}/${path.replace(/^\.(\/|$)/, "")}`.replace(/\/$/, "");
}

/** The library that the user names for this system. */
export function forThisSystem(library: unknown): unknown {
  if (
    typeof library !== "object" || library === null || library instanceof URL ||
    library instanceof Uint8Array
  ) {
    return library;
  }
  if (ArrayBuffer.isView(library) || library instanceof ArrayBuffer) {
    throw new Site("open a library", "its bytes").mismatch(
      library,
      "a Uint8Array",
      library instanceof ArrayBuffer
        ? "pass new Uint8Array(buffer)"
        : "pass new Uint8Array(view.buffer, view.byteOffset, view.byteLength)",
    );
  }
  if (library instanceof Promise) {
    throw new Site("open a library", "the library")
      .mismatch(library, "a name or bytes", "await it");
  }
  const table = library as Record<string, unknown>;
  const own = table[platformName] ?? table[systemName];
  if (own !== undefined) return forThisSystem(own);
  throw new TypeError(
    `Cannot open a library: none is named for ${systemName} (or ${platformName}), only for ${
      listSome(Object.keys(library)) || "no system"
    }; add that key`,
  );
}

function pathOf(given: unknown, subject: string): string {
  const site = new Site("open a library", subject);
  if (typeof given === "string" && !given.startsWith("file:")) {
    if (given !== "" && !given.includes("\0")) return given;
  } else if (typeof given === "string" || given instanceof URL) {
    const url = new URL(given);
    if (url.protocol !== "file:") {
      throw site.mismatch(url.href, "a file URL", "download the library first");
    }
    return system.pathOfUrl(url);
  }
  throw site.mismatch(given, "a name, a path or a file URL");
}
