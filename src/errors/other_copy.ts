/**
 * Recognises what another copy of Holdfast made, as when two packages depend on
 * different versions. Copies share no symbols, but every release describes its
 * symbols with the same words. Calls ask only once they have failed.
 *
 * @module
 */

/** Lets a pointer, view or descriptor say what it is, without reading its memory. */
export const DESCRIBE: unique symbol = Symbol("describe");

const ONE_COPY = "import one version everywhere (deno info shows them)";
const KEEP = "and keep the original alive";

/** What to do with each kind of thing, short of having only one copy. */
const WAYS_ACROSS = {
  descriptor: "declare it again with this copy's c",
  pointer: `pass Pointer.from(value.address).cast(type), ${KEEP}`,
  view:
    `pass Pointer.from(ref(view).address).cast(type) with that copy's ref, ${KEEP}`,
  function: `pass Pointer.from(value.pointer.address), ${KEEP}`,
  value: "make it with this copy",
} as const;

/** The kinds of thing that a copy makes. */
export type Kind = keyof typeof WAYS_ACROSS;

/** What `value` is, if another copy made it. */
export function kindInOtherCopy(value: unknown): Kind | undefined {
  if (Object(value) !== value || DESCRIBE in (value as object)) {
    return undefined;
  }
  // Declarations ask about thousands of plain objects.
  if (Object.getPrototypeOf(value) === Object.prototype) return undefined;
  const marks = inheritedMarks(value as object);
  if (marks.has("describe") && marks.has("isType")) return "descriptor";
  if (marks.has("describe") && marks.has("block")) {
    return marks.has("owns") ? "pointer" : "view";
  }
  if (marks.has("holdfast.mayBeCode") || marks.has("mayBeCode")) {
    return "function";
  }
  // `c.out`, `c.bits` and the like have no mark, but the descriptor in them has.
  const wraps = "misplaced" in (value as object) &&
    Object.values(value as object).some((part) =>
      Object(part) === part && !(DESCRIBE in part) &&
      inheritedMarks(part).has("isType")
    );
  return wraps ? "descriptor" : undefined;
}

/** The descriptions of the symbols that `value` inherits. */
function inheritedMarks(value: object): Set<string | undefined> {
  const marks = new Set<string | undefined>();
  let prototype = Object.getPrototypeOf(value);
  while (prototype !== null) {
    for (const key of Object.getOwnPropertySymbols(prototype)) {
      marks.add(key.description);
    }
    prototype = Object.getPrototypeOf(prototype);
  }
  return marks;
}

/** The end of a message about such a thing: what it is, and the way across. */
export function describeOtherCopy(kind: Kind): string {
  return `a ${kind} from another copy of Holdfast; ${ONE_COPY}, or ${
    WAYS_ACROSS[kind]
  }`;
}
