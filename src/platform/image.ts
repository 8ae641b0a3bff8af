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

/** 16 hex digits that no other process or Worker picks. Seeding `Math.random` has no effect on them. */
export function uniqueDigits(): string {
  return crypto.getRandomValues(new Uint8Array(8)).toHex();
}
