/**
 * Some `lib*.so` files, such as Debian's `libncurses.so`, are text that tells the
 * linker which libraries to use in their place. The loader cannot read those.
 *
 * @module
 */

import type { LinkerScript } from "../api.ts";
import { openFile } from "./library_file.ts";

const LONGEST_SCRIPT = 1 << 16;

/** The script that the loader found for `name` and refused with `reason`, if it is one. */
export function linkerScriptIn(
  name: string,
  reason: string,
): LinkerScript | undefined {
  // After a search of its own, glibc's message starts with the file that it found.
  const path = name.includes("/") ? name : /^(\/.*): /.exec(reason)?.[1];
  using file = path === undefined ? undefined : openFile(path);
  if (file === undefined || file.size > LONGEST_SCRIPT) return undefined;
  const text = new TextDecoder().decode(file.read(0, file.size));
  const libraries = inputsOf(text.replace(/\/\*[^]*?\*\//g, " "))
    .filter((name) => !/\.[ao]$/.test(name))
    .map((name) => name.replace(/^-l:?/, ""));
  const folder = path!.slice(0, path!.lastIndexOf("/"));
  return libraries.length > 0 ? { folder, libraries } : undefined;
}

/** The files in the script's `INPUT(...)` and `GROUP(...)` commands. */
function inputsOf(script: string): string[] {
  const inputs: string[] = [], open: string[] = [];
  const words = script.matchAll(/"([^"]*)"|([^\s(),;"]+)(\s*\()?|\)/g);
  for (const [, quoted, word, opens] of words) {
    if (opens) open.push(word);
    else if (quoted === undefined && word === undefined) open.pop();
    else if (/^(INPUT|GROUP)$/.test(open[0])) inputs.push(quoted ?? word);
  }
  return inputs;
}
