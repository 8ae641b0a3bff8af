const USUAL_SIZE = 1 << 16;
const MAX_SIZE = 2 ** 31 - 8;

/** Code units for one `String.fromCharCode`, whose arguments go on the stack. */
const CHUNK = 2048;

/** Up to this length, adding characters one by one gives a flat string. */
const SHORT_STRING = 12;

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

  /** `share` makes Java use new memory. */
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
    // Nothing may fail between this and keeping the memory alive.
    this.#share(bytes);
    this.#bytes = bytes;
    this.#units = units;
    this.#words = words;
    this.#view = view;
  }
}
