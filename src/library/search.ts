/**
 * Turns what a user calls a library into a file that opens.
 *
 * @module
 */

import { host } from "../abi/platform.ts";
import { Site } from "../errors/site.ts";
import { currentName } from "../platform/glibc.ts";
import { C_LIBRARY, hasFullAccess } from "../platform/system.ts";
import { systemVersions, versionsIn } from "../platform/versions.ts";

/** A library that Deno has opened with no symbols. */
export interface FoundLibrary {
  readonly path: string;
  /** What opens this copy again, whatever becomes of the file or the working directory. */
  readonly loaderName: string;
  readonly handle: { close(): void };
}

const WINDOWS = host.os === "windows";
const SEPARATOR = WINDOWS ? /[\\/]/ : /\//;
const ABSOLUTE = WINDOWS ? /^([a-z]:)?[\\/]/i : /^\//;
const FILE_NAME = /\.(so(\.\d+)*|dylib|dll)$/i;
const UNVERSIONED = /^lib(.+)\.so$/;

/** The parts of the C library, whose unversioned files are not libraries. */
const C_PARTS = new Map([
  ["c", C_LIBRARY],
  ["m", host.os === "linux" ? "libm.so.6" : C_LIBRARY],
]);

/** For a bare file name, macOS would also look in the working directory. */
const DARWIN_FOLDERS = ["/usr/lib", "/opt/homebrew/lib", "/usr/local/lib"];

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
    const loaderName = currentName(path);
    try {
      if (!SEPARATOR.test(path)) requireFullAccess();
      return { path, loaderName, handle: Deno.dlopen(loaderName, {}) };
    } catch (error) {
      denied ||= error instanceof Deno.errors.NotCapable;
      const reason = (error as Error).message
        .replace(/^(Could not open library: )+/, "")
        .replaceAll(loaderName, () => path);
      failures.set(path, withoutPrefix(reason, `${path}: `));
      checkDependency(name, path, reason, error);
    }
  }
  const tried = [...failures].map(([path, why]) => `\n  ${path}: ${why}`);
  const remedy = denied
    ? "run with --allow-ffi"
    : SEPARATOR.test(name)
    ? "check the path"
    : UNVERSIONED.test(name)
    ? `install it, give its path, or give the bare name "${
      name.replace(UNVERSIONED, "$1")
    }", which finds any version`
    : `install it, or give a path such as ./${
      FILE_NAME.test(name) ? name : fileNames(name)[0]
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
  const missing = /^(.+?): cannot open shared object file/.exec(reason)?.[1];
  if (missing === undefined || fileOf(missing) === fileOf(path)) return;
  throw new Error(
    `Cannot open library ${name}: ${path} depends on ${missing}, which was not found; install it, or add its folder to LD_LIBRARY_PATH`,
    { cause },
  );
}

function withoutPrefix(text: string, prefix: string): string {
  return text.startsWith(prefix) ? text.slice(prefix.length) : text;
}

function fileOf(path: string): string {
  return path.split(SEPARATOR).at(-1)!;
}

function* candidates(name: string, folders: string[]): Generator<string> {
  if (SEPARATOR.test(name)) return yield absolute(name);
  const complete = FILE_NAME.test(name);
  const files = complete ? [name] : fileNames(name);
  for (const folder of folders) {
    for (const file of files) {
      yield `${folder}/${file}`;
      if (!complete) yield* versionsIn(folder, file);
    }
  }
  if (C_PARTS.has(name)) yield C_PARTS.get(name)!;
  for (const file of files) {
    if (host.os !== "darwin") yield file;
    else yield* DARWIN_FOLDERS.map((folder) => `${folder}/${file}`);
    if (!complete) yield* systemVersions(file);
  }
}

function fileNames(name: string): string[] {
  if (WINDOWS) return [`${name}.dll`, `lib${name}.dll`];
  const suffix = host.os === "darwin" ? "dylib" : "so";
  const prefixed = `lib${name}.${suffix}`;
  return name.startsWith("lib") ? [`${name}.${suffix}`, prefixed] : [prefixed];
}

function absolute(path: string): string {
  if (ABSOLUTE.test(path)) return path;
  return `${Deno.cwd()}/${path.replace(/^\.(\/|$)/, "")}`.replace(/\/$/, "");
}

function forThisSystem(library: unknown): unknown {
  if (
    typeof library !== "object" || library === null || library instanceof URL
  ) {
    return library;
  }
  const own = (library as Record<string, unknown>)[Deno.build.os];
  if (own !== undefined) return own;
  throw new TypeError(
    `Cannot open a library: none is named for ${Deno.build.os}, only for ${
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
    const path = decodeURIComponent(url.pathname);
    if (!WINDOWS) return path;
    return url.host === "" ? path.slice(1) : `//${url.host}${path}`;
  }
  throw site.mismatch(given, "a name, a path or a file URL");
}
