/**
 * Turns what a user calls a library into a file that opens.
 *
 * @module
 */

import { Site } from "../errors/site.ts";
import type { Opening } from "../platform/api.ts";
import { system, systemName } from "../platform/system.ts";
import { C_LIBRARY, hasFullAccess } from "../platform/system_function.ts";

/** An opening, and the path or file name that it was tried under. */
export interface FoundLibrary extends Opening {
  readonly path: string;
}

const UNVERSIONED = /^lib(.+)\.so$/;

/** The parts of the C library, whose unversioned files are not libraries. */
const C_PARTS = new Map([["c", C_LIBRARY], ["m", system.mathLibrary]]);

/** Opens a library, or throws an error that lists what was tried. */
export function findLibrary(
  library: unknown,
  searchPaths: readonly unknown[],
): FoundLibrary {
  const name = pathOf(forThisSystem(library), "the library");
  const folders = searchPaths.map((folder) =>
    absolute(pathOf(folder, "each of searchPaths"))
  );
  const failures = new Map<string, string>();
  let denied = false;
  for (const path of candidates(name, folders)) {
    if (failures.has(path)) continue;
    try {
      if (!system.separator.test(path)) requireFullAccess();
      return { path, ...system.load(path) };
    } catch (error) {
      denied ||= error instanceof Deno.errors.NotCapable;
      const reason = (error as Error).message
        .replace(/^(Could not open library: )+/, "").trim();
      failures.set(path, withoutPrefix(reason, `${path}: `));
      checkDependency(name, path, reason, error);
    }
  }
  const tried = [...failures].map(([path, why]) => `\n  ${path}: ${why}`);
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
    `Cannot open library ${name}; ${remedy}. Tried:${tried.join("")}`,
  );
}

/** Only with full access does Deno leave a bare name to the system's search. */
function requireFullAccess(): void {
  if (hasFullAccess()) return;
  // Prompts where Deno would.
  Deno.permissions.requestSync({ name: "ffi" });
  if (hasFullAccess()) return;
  throw new Deno.errors.NotCapable(
    "a search of the system's libraries needs --allow-ffi with no list of paths",
  );
}

/** The library was there, so going on to another copy would hide the fault. */
function checkDependency(
  name: string,
  path: string,
  reason: string,
  cause: unknown,
): void {
  const missing = system.missingDependency(path, reason);
  if (missing === undefined) return;
  throw new Error(
    `Cannot open library ${name}: ${path} depends on ${missing}, which was not found; install it, or ${system.dependencyRemedy}`,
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

function forThisSystem(library: unknown): unknown {
  if (
    typeof library !== "object" || library === null || library instanceof URL
  ) {
    return library;
  }
  const own = (library as Record<string, unknown>)[systemName];
  if (own !== undefined) return own;
  throw new TypeError(
    `Cannot open a library: none is named for ${systemName}, only for ${
      Object.keys(library).join(", ") || "no system"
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
