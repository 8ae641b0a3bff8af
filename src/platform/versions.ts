/**
 * Finds `libz.so.1` for `z`. `libz.so` comes only with the development package, and
 * `libc.so` is a linker script. The lists come from libc, so `--allow-ffi` is enough.
 *
 * @module
 */

import { host } from "../abi/platform.ts";
import { rareSystemFunction } from "./system.ts";
import { cString, listPaths, readSystemFile } from "./system_file.ts";

const getenv = rareSystemFunction("getenv", {
  parameters: ["buffer"],
  result: "pointer",
});

/** The paths in `folder` that are `file` with a version after it, best first. */
export function versionsIn(folder: string, file: string): string[] {
  if (host.os !== "linux") return [];
  const path = `${folder}/${file}`;
  const pattern = `${path.replace(/[\\*?[]/g, "\\$&")}.[0-9]*`;
  return bestFirst(listPaths(pattern), path);
}

/** The versions of `file` that the system's loader knows, best first. */
export function* systemVersions(file: string): Generator<string> {
  if (host.os !== "linux") return;
  const variable = getenv()?.(cString("LD_LIBRARY_PATH"));
  const listed = variable ? Deno.UnsafePointerView.getCString(variable) : "";
  for (const folder of listed.split(":")) {
    if (folder !== "") yield* versionsIn(folder, file);
  }
  // Among the bytes of the loader's cache are the names, each ending in NUL.
  const cached = readSystemFile("/etc/ld.so.cache").split(`${file}.`).slice(1);
  yield* bestFirst(
    cached.map((rest) => `${file}.${rest.slice(0, rest.indexOf("\0"))}`),
    file,
  );
  const triple = `${host.arch}-linux-gnu`;
  for (const root of ["/usr/local/lib", "/usr/lib", "/lib"]) {
    for (const end of [`/${triple}`, "64", ""]) {
      yield* versionsIn(root + end, file);
    }
  }
}

/** The highest major version first, and its soname before the full file name. */
function bestFirst(names: string[], stem: string): string[] {
  const version = (name: string): string => name.slice(stem.length + 1);
  return [...new Set(names)]
    .filter((name) => /^\d+(\.\d+)*$/.test(version(name)))
    .sort((a, b) =>
      parseInt(version(b)) - parseInt(version(a)) || a.length - b.length
    );
}
