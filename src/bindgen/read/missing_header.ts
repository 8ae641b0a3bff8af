/**
 * Looks for a header that is installed where clang does not search, to say which
 * option would find it.
 *
 * @module
 */

import { entriesOf } from "../../platform/folders.ts";

const PREFIXES = ["/usr", "/usr/local", "/opt/homebrew", "/opt/local"];

/** What to do about `header`, which clang did not find. */
export function hintForMissing(header: string): string {
  const packages = packagesWith(header).slice(0, 3);
  if (packages.length > 0) {
    return `${header} comes with a package: add ${
      packages.map((name) => `--pkg-config ${name}`).join(", or ")
    }`;
  }
  const folder = PREFIXES.flatMap((prefix) => list(`${prefix}/include`, /^/))
    .find((folder) => exists(`${folder}/${header}`));
  return folder === undefined
    ? "Install the library's development package (its name often ends in -dev or -devel), or say where its headers are, with --pkg-config <package> or -- -I<directory>"
    : `There is a ${folder}/${header}: add -- -I${folder}`;
}

/** The packages whose own include folders have the header, the likeliest first. */
function packagesWith(header: string): string[] {
  const files = PREFIXES.flatMap((prefix) => [
    `${prefix}/lib`,
    `${prefix}/lib64`,
    `${prefix}/share`,
    ...list(`${prefix}/lib`, new RegExp(`^${Deno.build.arch}-`)),
  ]).flatMap((folder) => list(`${folder}/pkgconfig`, /\.pc$/));
  const names = files
    .filter((file) =>
      includeFolders(file).some((folder) => exists(`${folder}/${header}`))
    )
    .map((file) => file.replace(/^.*\/|\.pc$/g, ""));
  const words = header.toLowerCase().match(/[a-z]{2,}/g) ?? [];
  const likeness = (name: string): number =>
    words.filter((word) => name.includes(word)).length;
  return [...new Set(names)]
    .sort((a, b) => likeness(b) - likeness(a) || a.length - b.length);
}

/** The `-I` folders of a .pc file. Reading it needs no permission to run pkg-config. */
function includeFolders(file: string): string[] {
  const variables = new Map<string, string>();
  for (
    const line of orElse("", () => Deno.readTextFileSync(file)).split("\n")
  ) {
    const [, name, sign, text] = /^([\w.]+)\s*([=:])(.*)/.exec(line) ?? [];
    const value = text?.trim()
      .replace(/\$\{(.*?)\}/g, (_, name) => variables.get(name) ?? "");
    if (sign === "=") variables.set(name, value);
    else if (/^cflags$/i.test(name)) {
      return Array.from(value.matchAll(/-I\s*(\S+)/g), ([, folder]) => folder);
    }
  }
  return [];
}

function list(folder: string, pattern: RegExp): string[] {
  return orElse([], () => entriesOf(folder, pattern));
}

function exists(path: string): boolean {
  return orElse(false, () => Deno.statSync(path).isFile);
}

/** A hint is not worth a second error. */
function orElse<T>(fallback: T, read: () => T): T {
  try {
    return read();
  } catch {
    return fallback;
  }
}
