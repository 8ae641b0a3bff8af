/**
 * The header's names and text as JavaScript tokens, which keeps them data.
 *
 * @module
 */

const RESERVED = new Set(
  `arguments await break case catch class const continue debugger default delete
  do else enum eval export extends false finally for function if implements
  import in instanceof interface let new null package private protected public
  return static super switch this throw true try typeof undefined var void while
  with yield Infinity NaN globalThis`.split(/\s+/),
);

/** Whether `name` can follow a dot, or be exported without quotes. */
export function isIdentifierName(name: string): boolean {
  return /^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name);
}

/** A name like `name` that can be declared and that `taken` lacks. It is added there. */
export function claimIdentifier(name: string, taken: Set<string>): string {
  let identifier = name.replace(
    /^[^\p{ID_Start}$_]|[^\p{ID_Continue}$]/gu,
    "_",
  );
  while (RESERVED.has(identifier) || taken.has(identifier)) identifier += "_";
  taken.add(identifier);
  return identifier;
}

/** The `key: ` of a member of an object literal or type. */
export function keyLabel(key: string): string {
  // Written plainly, this one key would set the object's prototype.
  if (key === "__proto__") return '["__proto__"]: ';
  return `${isIdentifierName(key) ? key : quote(key)}: `;
}

/** A string literal, with the quotes that `deno fmt` would choose. */
export function quote(text: string): string {
  const mark = text.split('"').length > text.split("'").length ? "'" : '"';
  const escaped = text.replace(
    /["'\\]|(?! )[\p{C}\s]/gu,
    (character) =>
      character === mark
        ? `\\${mark}`
        : character === '"' || character === "'"
        ? character
        : escape(character),
  );
  return mark + escaped + mark;
}

function escape(character: string): string {
  const json = JSON.stringify(character).slice(1, -1);
  return json === character
    ? `\\u{${character.codePointAt(0)!.toString(16)}}`
    : json;
}
