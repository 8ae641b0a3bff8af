/** The paths in `directory` whose names match, highest version first. Needs `--allow-read`. */
export function entriesOf(directory: string, pattern: RegExp): string[] {
  try {
    return highestFirst(
      Array.from(Deno.readDirSync(directory), ({ name }) => name)
        .filter((name) => pattern.test(name)),
    ).map((name) => `${directory}/${name}`);
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) throw error;
    return [];
  }
}

/** Sorts names by the numbers in them. */
export function highestFirst(names: string[]): string[] {
  return names.sort((a, b) => b.localeCompare(a, "en", { numeric: true }));
}
