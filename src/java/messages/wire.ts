import { INT, RETURNED } from "./protocol.ts";

const USUAL_SIZE = 1 << 16;
const MAX_SIZE = 2 ** 31 - 8;

/** As many as a Java method can have; so many always fit. */
const MAX_PARAMETERS = 255;

/** Code units for one `String.fromCharCode`, whose arguments go on the stack. */
const CHUNK = 2048;

/** Up to this length, adding characters one by one gives a flat string. */
const SHORT_STRING = 12;

/** Whether Java would take the value for an `int`. Negative zero is a `double`. */
export function isInt(value: unknown): value is number {
  return typeof value === "number" && (value | 0) === value &&
    (value !== 0 || 1 / value > 0);
}

/** A cursor on the memory that this thread shares with Java. */
export class Wire {
  /** The cursor, in 32-bit words. */
  #at = 0;
  #bytes = new Uint8Array(0);
  #units = new Uint16Array(0);
  #words = new Int32Array(0);
  #view = new DataView(this.#bytes.buffer);
  #shrinking = false;
  readonly #share: (bytes: Uint8Array) => void;

  /** `share` makes Java use new memory, and set its last byte. */
  constructor(share: (bytes: Uint8Array) => void) {
    this.#share = share;
    this.#replace(USUAL_SIZE);
  }

  rewind(): void {
    this.#at = 0;
  }

  readInt(): number {
    return this.#words[this.#at++];
  }

  readDouble(): number {
    return this.#view.getFloat64(4 * this.#skip(8), true);
  }

  readLong(): bigint {
    return this.#view.getBigInt64(4 * this.#skip(8), true);
  }

  /** Keeps lone surrogates, which a TextDecoder would replace. */
  readString(): string {
    const length = this.readInt();
    const start = 2 * this.#skip(2 * length);
    const end = start + length;
    const units = this.#units;
    let text = "";
    if (length <= SHORT_STRING) {
      for (let i = start; i < end; i++) text += String.fromCharCode(units[i]);
      return text;
    }
    for (let i = start; i < end; i += CHUNK) {
      const chunk = units.subarray(i, Math.min(i + CHUNK, end));
      text += Reflect.apply(String.fromCharCode, null, chunk);
    }
    return text;
  }

  /** A copy of the next `size` bytes. */
  readBytes(size: number): ArrayBuffer {
    const start = 4 * this.#skip(size);
    return this.#bytes.buffer.slice(start, start + size);
  }

  writeInt(value: number): void {
    const at = this.#reserve(4);
    this.#words[at] = value;
  }

  writeDouble(value: number): void {
    const at = this.#reserve(8);
    this.#view.setFloat64(4 * at, value, true);
  }

  writeLong(value: bigint): void {
    const at = this.#reserve(8);
    this.#view.setBigInt64(4 * at, value, true);
  }

  writeString(text: string): void {
    const { length } = text;
    this.writeInt(length);
    const start = 2 * this.#reserve(2 * length);
    const units = this.#units;
    for (let i = 0; i < length; i++) units[start + i] = text.charCodeAt(i);
  }

  writeBytes(bytes: Uint8Array): void {
    const at = this.#reserve(bytes.length);
    this.#bytes.set(bytes, 4 * at);
  }

  /** Writes a whole call if every argument is an `int`; the general way costs twice as much. */
  writeIntCall(member: number, handle: number, args: unknown[]): boolean {
    const words = this.#words;
    const count = args.length;
    if (count > MAX_PARAMETERS) return false;
    for (let i = 0; i < count; i++) {
      const value = args[i];
      if (!isInt(value)) return false;
      words[4 + 2 * i] = INT;
      words[5 + 2 * i] = value;
    }
    words[0] = member;
    words[1] = handle;
    words[2] = 0;
    words[3] = count;
    return true;
  }

  /** Java's answer if it returned an `int`, without moving the cursor. */
  peekIntResult(): number | undefined {
    const words = this.#words;
    return words[0] === RETURNED && words[1] === INT ? words[2] : undefined;
  }

  /** Makes room for `size` bytes in all, until the running task ends. */
  grow(size: number): void {
    if (size > MAX_SIZE) {
      throw new RangeError(
        `Cannot pass ${size} bytes to Java: the most for one call is ${MAX_SIZE}; pass them in parts`,
      );
    }
    const roomy = Math.max(size + USUAL_SIZE, 2 * this.#bytes.length);
    this.#replace(Math.min(MAX_SIZE, Math.ceil(roomy / 8) * 8));
    if (this.#shrinking) return;
    this.#shrinking = true;
    Deno.unrefTimer(setTimeout(() => {
      this.#shrinking = false;
      this.#replace(USUAL_SIZE);
    }));
  }

  /** Makes another call in the middle of reading a message. */
  interrupt<T>(call: () => T): T {
    const at = this.#at;
    const saved = this.#bytes.slice();
    const result = call();
    this.#bytes.set(saved);
    this.#at = at;
    return result;
  }

  #skip(size: number): number {
    const at = this.#at;
    this.#at = at + ((size + 3) >>> 2);
    return at;
  }

  /** Like `#skip`, but first makes room, which may replace the views. */
  #reserve(size: number): number {
    const end = 4 * this.#at + size;
    if (end > this.#bytes.length) this.grow(end);
    return this.#skip(size);
  }

  #replace(size: number): void {
    const bytes = new Uint8Array(size);
    const { buffer } = bytes;
    bytes.set(this.#bytes.subarray(0, size));
    const units = new Uint16Array(buffer);
    const words = new Int32Array(buffer);
    const view = new DataView(buffer);
    // Java marks the memory when it switches. Even if the stack overflows on the
    // way back, this side must then switch too, and so keep the memory alive.
    bytes[size - 1] = 0;
    try {
      this.#share(bytes);
    } finally {
      if (bytes[size - 1] !== 0) {
        this.#bytes = bytes;
        this.#units = units;
        this.#words = words;
        this.#view = view;
      }
    }
  }
}
