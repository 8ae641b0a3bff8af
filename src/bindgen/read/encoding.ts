/** Decodes UTF-8, or gives null if the bytes are something else. */
export function decodeUtf8(bytes: Uint8Array): string | null {
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true })
      .decode(bytes);
  } catch {
    return null;
  }
}

/** Decodes Windows' Latin-1, where every byte is one character. */
export function decodeLatin1(bytes: Uint8Array): string {
  return new TextDecoder("windows-1252").decode(bytes);
}

/** The UTF-8 form of a file saved as UTF-16; null for any other file. */
export function utf16ToUtf8(bytes: Uint8Array): Uint8Array | null {
  const [first, second, third, fourth] = bytes;
  // With no byte-order mark, the ASCII that a header starts with gives it away.
  const little = first === 0xff && second === 0xfe ||
    first !== 0 && second === 0;
  const big = first === 0xfe && second === 0xff || first === 0 && second !== 0;
  const utf32 = third === 0 && fourth === 0;
  if (!little && !big || utf32) return null;
  const text = new TextDecoder(little ? "utf-16le" : "utf-16be").decode(bytes);
  return new TextEncoder().encode(text);
}
