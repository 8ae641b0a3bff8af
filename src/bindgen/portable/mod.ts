/**
 * Makes one header's declarations hold on every platform, or refuses them.
 *
 * @module
 */

import { hostName, type Platform } from "../../abi/platform.ts";
import { BindgenError } from "../error.ts";
import { withhold } from "../exclude.ts";
import type { Header } from "../model.ts";
import { readHeader, type ReadOptions } from "../read/header.ts";
import { Source } from "../read/source.ts";
import { isSystemHeader } from "../read/system_headers.ts";
import { readingFor } from "../read/target.ts";
import { Comparison } from "./compare.ts";
import {
  argumentsFor,
  nameOf,
  OTHER_PLATFORMS,
  ownHeaders,
  remedyFor,
} from "./platforms.ts";
import type { On } from "./types.ts";

const MOST_LISTED = 20;

/** A header for every platform, and how far that was checked. */
export interface Portable {
  readonly header: Header;
  /** The platforms whose declarations are known to agree. */
  readonly compared: readonly string[];
  readonly notes: readonly string[];
}

/**
 * Compares `ours`, which was read from `headers`, with each other platform for which
 * clang can parse those.
 *
 * @throws {BindgenError} If a declaration differs.
 */
export function forAnyPlatform(
  ours: Header,
  headers: readonly string[],
  clangArguments: readonly string[],
  { onProgress, ...options }: ReadOptions,
): Portable {
  // A library's headers are the ones that were found here; the system's are its own.
  const paths = new Source(headers, clangArguments).paths()
    .map((path, i) => isSystemHeader(headers[i]) ? headers[i] : path);
  const { types, constants, symbols, initialisers } = ours;
  const aliases = types.flatMap((type) => "body" in type && type.aliases || []);
  const wanted = new Set(
    [...types, ...aliases, ...constants, ...symbols, ...initialisers].map((
      { name },
    ) => name),
  );
  const names = [{ test: (name: string): boolean => wanted.has(name) }];
  const common = [...clangArguments, ...ownHeaders()];
  const others: On<Header>[] = [], unread: On<string>[] = [];
  for (const platform of OTHER_PLATFORMS) {
    onProgress?.(`Reading for ${nameOf(platform)}`);
    const flags = [...common, ...argumentsFor(platform)];
    try {
      const value = readingFor(
        platform,
        () => readHeader(new Source(paths, flags), { ...options, names }),
      );
      others.push({ platform, value });
    } catch (error) {
      if (!(error instanceof BindgenError)) throw error;
      unread.push({ platform, value: whyUnread(error, platform) });
    }
  }
  const { differences, replaced, absent } = new Comparison(ours, others);
  if (differences.size > 0) throw refusal(differences);
  const missing = Array.from(
    Map.groupBy(absent, ({ platform }) => platform),
    ([platform, all]) => ({ platform, value: some(all.map((on) => on.value)) }),
  );
  return {
    header: withhold(ours, replaced),
    compared: [hostName, ...others.map(({ platform }) => nameOf(platform))],
    notes: [
      ...grouped(unread, (where, why) => `could not compare ${where}: ${why}`),
      ...Array.from(
        replaced,
        ([{ name }, why]) => `${name} is opaque, since ${why}`,
      ),
      ...grouped(
        missing,
        (where, names) => `not declared on ${where}: ${names}`,
      ),
    ],
  };
}

/** Clang's first error. */
function whyUnread({ message }: Error, platform: Platform): string {
  const [heading, first = heading] = message.split("\n");
  // What cannot be found in the C library's headers is a part of this system's.
  return /'(bits|gnu|asm)\/.*' file not found|found glibc/.test(first)
    ? `it needs system headers that are not here (${remedyFor(platform)})`
    : heading.startsWith("Cannot parse")
    ? first
    : heading.replace(/\.$/, "");
}

/** A note for each text, with the platforms that it holds for. */
function grouped(
  all: readonly On<string>[],
  note: (platforms: string, text: string) => string,
): string[] {
  return Array.from(
    Map.groupBy(all, ({ value }) => value),
    ([text, group]) =>
      note(group.map(({ platform }) => nameOf(platform)).join(", "), text),
  );
}

function some(names: readonly string[]): string {
  const more = names.length - MOST_LISTED;
  return names.slice(0, MOST_LISTED).join(", ") +
    (more > 0 ? ` and ${more} more` : "");
}

function refusal(differences: ReadonlyMap<string, string>): BindgenError {
  const lines = Array.from(differences, ([name, why]) => `  ${name}: ${why}`);
  const more = lines.length - MOST_LISTED;
  const names = [...differences.keys()].join("|").replaceAll("$", "\\$");
  return new BindgenError([
    "Cannot make one module for every platform, since these differ:",
    ...lines.slice(0, MOST_LISTED),
    ...more > 0 ? [`  and ${more} more`] : [],
    "Generate a module on each platform, or leave them out with:",
    `  --exclude '^(${names})$'`,
  ].join("\n"));
}
