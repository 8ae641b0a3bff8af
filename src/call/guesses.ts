/**
 * Everything that Holdfast guesses from a name, because C's types do not say it.
 * "Guesses from names" in docs/reference.md lists them; keep the two in step.
 *
 * @module
 */

/** The words of a name, in lower case: `cchText` and `cch_text` give `cch`, `text`. */
function wordsOf(name: string): string[] {
  const words = name.match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])/g) ?? [];
  return words.map((word) => word.toLowerCase());
}

// C often runs two words together, as in `buflen`, so these may end a longer word.
const LENGTH_WORD = /(len|length)$/;
const SIZE_WORD = /(size|siz|sz|bytes)$/;
/** They end like a length or a size, but do not measure text. */
const LOOKALIKES =
  /^(sto|fal|swol|pol|sul|wool?)len$|wavelength$|^(re|over|under|up|down|empha|synthe)size$|(font|point|pt)size$/;
/** After one of these, `size` is still what the name is about, as in `sizeInBytes`. */
const LINKS = /^(of|in|out|to|max)$/;
/** A number, if need be with what it counts: `n`, `nByte`, `num_chars`, `charCount`. */
const COUNT =
  /^(nb|(n|num|count)(of)?(byte|chars?|text|str|string|data|buf|key|name|sql|in|input|src)?|(n|n?max|byte|char)count)$/;

/** Whether an integer of this name is the length of the text or bytes before it. */
export function namesLength(name: string): boolean {
  const words = wordsOf(name), joined = words.join("");
  if (LOOKALIKES.test(joined)) return false;
  // In Hungarian notation, these start a count of bytes or of characters.
  if (words[0] === "cb" || words[0] === "cch") return true;
  return COUNT.test(joined) || words.some((word, i) =>
    !LOOKALIKES.test(word) &&
    (LENGTH_WORD.test(word) ||
      SIZE_WORD.test(word) && LINKS.test(words[i + 1] ?? "of"))
  );
}

/** Whether a pointer to an integer, of this name, gets the length of a string result. */
export function namesResultLength(name: string): boolean {
  return name === "l" || namesLength(name) && !/^(count|num)$/i.test(name);
}

/** Whether an unsigned 32-bit type of this name holds flags, as `DWORD` does. */
export function namesFlags(name: string): boolean {
  return ["DWORD", "UINT", "ULONG", "ACCESS_MASK", "REGSAM"].includes(name);
}

/** Whether an integer type of this name counts bytes, whatever its parameter is called. */
export function namesSizeType(name: string): boolean {
  return /^_*(darwin_)?(s?size_t|ptrdiff_t)$/.test(name);
}

/** Whether an integer type of this name is a position in a file. */
export function namesOffsetType(name: string): boolean {
  return /^_*(darwin_)?l?off(64)?_t$/.test(name);
}

/** Whether `name` is that of bytes which a later parameter, `length`, measures. */
export function namesBuffer(name: string, length: string): boolean {
  const joined = wordsOf(name).join("");
  return /^(src|source|in|input|data|bytes)$|buf(fer)?$/.test(joined) ||
    length.replace(/_?(len|length|size)$/i, "") === name;
}

/** Whether an integer type of this name is a truth value, as `gboolean` is. */
export function namesTruth(name: string): boolean {
  return /bool(ean)?(t|type)?$/.test(wordsOf(name).join(""));
}

/** Whether a 16-bit type of this name is a unit of text, as `UChar` and `gunichar2` are. */
export function namesCharacter(name: string): boolean {
  return wordsOf(name).some((word) => /char(acter)?$/.test(word));
}

/**
 * The structs that a macro of this name may initialise, the likeliest first, each as
 * {@linkcode structStem} gives it. `LIB_INIT_OPTIONS` is for `lib_options`, and
 * `ITER_INIT_CLOSED` for `iter`.
 */
export function initialisedStems(macro: string): string[] {
  const suffix = /_(STATIC_)?(INIT|INITIALI[SZ]ER|DEFAULTS?|NULL|EMPTY)$/i;
  const infix = /_INIT(?=_)/i;
  const names = [
    macro.replace(suffix, ""),
    macro.replace(infix, ""),
    macro.split(infix)[0],
  ];
  return [...new Set(names.map(structStem))];
}

/** The name of a struct without what a macro's name would spell differently. */
export function structStem(name: string): string {
  return name.replace(/^(struct|union) /, "").replace(/_t$|(?<=[^_])_/g, "")
    .toLowerCase();
}

/** Whether one of `names` starts like one of `others`, as `foo` and `libFoo-2.0` do. */
export function namedAlike(
  names: readonly string[],
  others: readonly string[],
): boolean {
  const stems = (list: readonly string[]): string[] =>
    list.map((name) => /^(?:lib)?([a-z]*)/.exec(name.toLowerCase())![1])
      .filter((stem) => stem !== "");
  return stems(names).some((stem) =>
    stems(others).some((other) =>
      other.startsWith(stem) || stem.startsWith(other)
    )
  );
}

/** The C library's own functions that take a printf format. Their manuals show no attribute. */
export const PRINTF_FAMILY = [
  "printf",
  "fprintf",
  "dprintf",
  "sprintf",
  "snprintf",
  "asprintf",
  "wprintf",
  "fwprintf",
  "swprintf",
  "_snprintf",
  "_snwprintf",
  "_scprintf",
  "sprintf_s",
  "swprintf_s",
  "syslog",
] as const;
