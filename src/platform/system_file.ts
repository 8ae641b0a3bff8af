import { rareSystemFunction } from "./system.ts";

const fopen = rareSystemFunction("fopen", {
  parameters: ["buffer", "buffer"],
  result: "pointer",
});
const fread = rareSystemFunction("fread", {
  parameters: ["buffer", "usize", "usize", "pointer"],
  result: "usize",
});
const fclose = rareSystemFunction("fclose", {
  parameters: ["pointer"],
  result: "i32",
});

/** Text as a NUL-terminated buffer. */
export function cString(text: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(`${text}\0`);
}

/** A file of the system, a character for each byte; "" if libc cannot read it. */
export function readSystemFile(path: string): string {
  const file = fopen()?.(cString(path), cString("rbe"));
  if (!file) return "";
  const chunk = new Uint8Array(1 << 17), decoder = new TextDecoder("latin1");
  let text = "";
  for (
    let size;
    (size = fread()!(chunk, 1n, BigInt(chunk.length), file)) > 0n;
  ) {
    text += decoder.decode(chunk.subarray(0, Number(size)));
  }
  fclose()!(file);
  return text;
}
