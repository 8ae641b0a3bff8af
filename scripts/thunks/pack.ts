// Writes the text that `unpackImage` reads.
import { checksum } from "../../src/platform/image.ts";

/** Zeros are left out in whole units of this many bytes: one line of base64. */
const UNIT = 60;

/** The text of an image. */
export function packImage(bytes: Uint8Array): string {
  const isBlank = (at: number) => !bytes.subarray(at, at + UNIT).some(Boolean);
  let sum = bytes.length, text = "";
  for (let start = 0, end; start < bytes.length; start = end + UNIT) {
    for (end = start; !isBlank(end);) end += UNIT;
    if (end === start) continue;
    const piece = bytes.slice(start, end);
    sum = checksum(piece, sum + start);
    text += `,${start},\n${piece.toBase64().match(/.{1,80}/g)!.join("\n")}`;
  }
  return `${bytes.length},${sum}${text}`;
}
