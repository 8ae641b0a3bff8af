import { shorten, showName } from "./brief.ts";
import { DESCRIBE, describeOtherCopy, kindInOtherCopy } from "./other_copy.ts";

export { DESCRIBE };

/** Where a value is going, for error messages. */
export class Site {
  /** For the site of an array's elements, the one being written. */
  index = -1;
  /** Set for an argument, since a copy that is made for it lasts only for the call. */
  temporary = false;

  /**
   * @param action What was attempted, such as `call add`.
   * @param subject The part concerned, such as `argument 2`.
   * @param type Its C type, spelled only if there is an error.
   */
  constructor(
    readonly action: string,
    readonly subject: string,
    readonly type?: { toString(): string },
    readonly outer?: Site,
  ) {}

  /** The site of a field or element of this site's value. */
  within(subject: string, type: { toString(): string }): Site {
    const site = new Site(this.action, subject, type, this);
    site.temporary = this.temporary;
    return site;
  }

  /** A whole message, given the words that follow the subject. */
  message(problem: string): string {
    const type = this.type === undefined ? "" : ` (${showName(this.type)})`;
    const place = `${shorten(this.action)}: ${shorten(this.#path())}`;
    return `Cannot ${place}${type} ${shorten(problem, 1200)}`;
  }

  /** The error for a value of the wrong kind. */
  mismatch(value: unknown, required: string, remedy?: string): TypeError {
    return new TypeError(this.#unmet(value, required, remedy));
  }

  /** The error for a value of the right kind that does not fit. */
  outOfRange(value: unknown, required: string, remedy?: string): RangeError {
    return new RangeError(this.#unmet(value, required, remedy));
  }

  #unmet(value: unknown, required: string, remedy?: string): string {
    const expected = `must be ${shorten(required, 600)}`;
    // Only two copies explain "must be a NativeThread, not a NativeThread".
    const kind = kindInOtherCopy(value) ??
      (typeof value === "object" && show(value) === required &&
          /^an? [A-Z]/.test(required)
        ? "value"
        : undefined);
    if (kind !== undefined) {
      return this.message(`${expected}, not ${describeOtherCopy(kind)}`);
    }
    const actual = value === undefined
      ? "but it is missing or undefined"
      : `not ${show(value)}`;
    const advice = remedy === undefined ? "" : `; ${remedy}`;
    return this.message(
      `${expected}, ${actual}${advice}`,
    );
  }

  #path(): string {
    const own = this.index < 0 ? this.subject : `${this.subject} ${this.index}`;
    return this.outer === undefined ? own : `${own} of ${this.outer.#path()}`;
  }
}

/** A short description of any value. */
export function show(value: unknown): string {
  switch (typeof value) {
    case "string":
      return JSON.stringify(
        value.length > 40 ? `${value.slice(0, 40)}...` : value,
      );
    case "bigint":
      return shorten(`${value}n`, 60);
    case "function":
      return "a function";
    case "object":
      return value === null ? "null" : showName(showObject(value));
    default:
      return showName(value);
  }
}

function showObject(value: { [DESCRIBE]?: () => string }): string {
  const own = value[DESCRIBE]?.();
  if (own !== undefined) return own;
  const name = Object.getPrototypeOf(value)?.constructor?.name;
  if (name === "Object") return "a plain object";
  if (typeof name !== "string" || name === "") {
    return "an object of no named class";
  }
  const article = /^[AEIO]/.test(name) ? "an" : "a";
  const length = "length" in value ? ` of length ${value.length}` : "";
  return `${article} ${name}${length}`;
}

/** An address as C programmers read it. */
export function showAddress(address: bigint): string {
  return `0x${address.toString(16)}`;
}
