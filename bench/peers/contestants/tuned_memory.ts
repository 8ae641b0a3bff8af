// What a careful person writes to get round Deno's slow pointer and text helpers.

/** The address of a buffer, to be taken once and passed as "usize". */
export function addressOf(buffer: BufferSource): bigint {
  return Deno.UnsafePointer.value(Deno.UnsafePointer.of(buffer));
}

const WINDOW_BITS = 24;
const WINDOW_SIZE = 1 << WINDOW_BITS;
/** A window reaches this far into the next, so that no read straddles two. */
const OVERLAP = 4096;

const whole = new BigUint64Array(1);
const halves = new Int32Array(whole.buffer);

/** The 16 MiB of the address space that `locate` last chose. */
export const window = {
  key: -1,
  bytes: new Uint8Array(0),
  words: new Int32Array(0),
};
const windows = new Map<number, typeof window>();

function moveWindow(key: number): void {
  if (!windows.has(key)) {
    const start = Deno.UnsafePointer.create(BigInt(key) * BigInt(WINDOW_SIZE));
    const buffer = Deno.UnsafePointerView.getArrayBuffer(
      start!,
      WINDOW_SIZE + OVERLAP,
    );
    const [bytes, words] = [new Uint8Array(buffer), new Int32Array(buffer)];
    windows.set(key, { key, bytes, words });
  }
  Object.assign(window, windows.get(key));
}

/** Moves `window` over `address` and returns the offset in it; -1 for NULL. */
export function locate(address: bigint): number {
  whole[0] = address;
  const low = halves[0];
  const key = (halves[1] << (32 - WINDOW_BITS)) | (low >>> WINDOW_BITS);
  if (key !== window.key) {
    if (key === 0) return -1;
    moveWindow(key);
  }
  return low & (WINDOW_SIZE - 1);
}

/** Up to this many characters, JS beats Deno's own conversions. */
const SHORT = 40;
const scratch = new Uint8Array(new ArrayBuffer(8192));
const encoder = new TextEncoder();

/** Where `writeText` puts its text. */
export const TEXT_ADDRESS: bigint = addressOf(scratch);

/** Writes well-formed `text`, which must fit, as UTF-8 with a final NUL. */
export function writeText(text: string): void {
  if (text.length > SHORT) {
    scratch[encoder.encodeInto(text, scratch).written] = 0;
    return;
  }
  let end = 0;
  for (let i = 0; i < text.length; i++) {
    let code = text.charCodeAt(i);
    if (code < 0x80) {
      scratch[end++] = code;
      continue;
    }
    if (code < 0x800) scratch[end++] = 0xc0 | code >> 6;
    else {
      if ((code & 0xfc00) !== 0xd800) scratch[end++] = 0xe0 | code >> 12;
      else {
        code = 0x10000 + ((code & 0x3ff) << 10 | text.charCodeAt(++i) & 0x3ff);
        scratch[end++] = 0xf0 | code >> 18;
        scratch[end++] = 0x80 | code >> 12 & 0x3f;
      }
      scratch[end++] = 0x80 | code >> 6 & 0x3f;
    }
    scratch[end++] = 0x80 | code & 0x3f;
  }
  scratch[end] = 0;
}

const units = new Int32Array(SHORT);

/** A direct call for each length is faster than `fromCharCode.apply`. */
const cases = Array.from({ length: SHORT + 1 }, (_, length) => {
  const list = Array.from({ length }, (_, i) => `units[${i}]`);
  return `case ${length}: return String.fromCharCode(${list});`;
});
const unitsToString: (length: number) => string = new Function(
  "units",
  `return (length) => { switch (length) { ${cases.join("\n")} } };`,
)(units);

/** Reads valid UTF-8 of at most 40 code units at `offset` in `window`. */
export function readShortText(offset: number): string {
  const { bytes } = window;
  let length = 0;
  for (let code; (code = bytes[offset++]) !== 0;) {
    if (code >= 0x80) {
      let following = code < 0xe0 ? 1 : code < 0xf0 ? 2 : 3;
      code &= 0x3f >> following;
      while (following-- > 0) code = code << 6 | bytes[offset++] & 0x3f;
      if (code > 0xffff) {
        units[length++] = 0xd7c0 + (code >> 10);
        code = 0xdc00 | code & 0x3ff;
      }
    }
    units[length++] = code;
  }
  return unitsToString(length);
}
