/**
 * Keeps a message from growing with the data that it is about.
 *
 * @module
 */

const MOST_LISTED = 8;

/** `text`, without its middle if it has more than `most` characters. */
export function shorten(text: string, most = 300): string {
  if (text.length <= most) return text;
  const half = (most - 3) >> 1;
  return `${text.slice(0, half)}...${text.slice(-half)}`.toWellFormed();
}

/** A name or a type, as long as a message has room for. */
export function showName(name: unknown): string {
  return shorten(String(name), 160);
}

/** The first few names and a count of the rest. Those most like `wanted` come first. */
export function listSome(names: readonly string[], wanted?: string): string {
  const rest = names.length - MOST_LISTED;
  const listed = rest > 0 && wanted !== undefined
    ? nearestFirst(names, wanted)
    : names;
  const text = listed.slice(0, MOST_LISTED).map((name) => shorten(name, 80))
    .join(", ");
  return rest > 0 ? `${text} and ${rest} more` : text;
}

function nearestFirst(names: readonly string[], wanted: string): string[] {
  const plain = (name: string): string => shorten(name, 64).toLowerCase();
  return names
    .map((name) => ({ name, far: editDistance(plain(wanted), plain(name)) }))
    .sort((a, b) => a.far - b.far)
    .map(({ name }) => name);
}

/** The fewest insertions, deletions, changes and swaps that turn `a` into `b`. */
export function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = rows[i] = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        row[j - 1] + 1,
        rows[i - 1][j] + 1,
        rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? rows[i - 2][j - 2] + 1 : Infinity,
      );
    }
  }
  return rows[a.length][b.length];
}
