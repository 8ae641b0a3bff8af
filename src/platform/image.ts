// The text form of an embedded library, and the naming of its files.

/** Notices accidental damage, which could crash the loader or the code itself. */
export function checksum(
  piece: Uint8Array<ArrayBuffer>,
  start: number,
): number {
  const words = new Int32Array(
    piece.buffer,
    piece.byteOffset,
    piece.length >> 2,
  );
  let sum = start;
  for (let i = 0; i < words.length; i++) sum = (sum << 5) - sum + words[i] | 0;
  return sum;
}

/**
 * The bytes of an image. Its text is `size,checksum`, then `,offset,base64` for
 * each piece. Between the pieces are zeros, of which a dylib mostly consists.
 */
export function unpackImage(image: string): Uint8Array<ArrayBuffer> {
  const fields = image.split(",");
  const bytes = new Uint8Array(Number(fields[0]));
  let sum = bytes.length;
  for (let i = 2; i < fields.length; i += 2) {
    const offset = Number(fields[i]);
    const piece = Uint8Array.fromBase64(fields[i + 1]);
    bytes.set(piece, offset);
    sum = checksum(piece, sum + offset);
  }
  if (sum !== Number(fields[1])) throw new Error("the image is damaged");
  return bytes;
}

/** Whether two files have the same contents. */
export function isSameImage(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, i) => byte === b[i]);
}

/** Counts this runtime's names. No other runtime has its address while this one lives. */
const counter = new Uint32Array(new ArrayBuffer(4));

/** 16 hex digits that no other process or Worker picks. Not random: `--seed` gives all the same numbers. */
export function uniqueDigits(): string {
  const address = Deno.UnsafePointer.value(Deno.UnsafePointer.of(counter));
  let hash = 0n;
  for (const part of [Deno.pid, address, Date.now(), counter[0]++]) {
    hash = BigInt.asUintN(64, (hash + BigInt(part)) * 0x9e3779b97f4a7c15n);
  }
  return hash.toString(16).padStart(16, "0");
}
