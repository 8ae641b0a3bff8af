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
const glob = rareSystemFunction("glob", {
  parameters: ["buffer", "i32", "pointer", "buffer"],
  result: "i32",
});
const globfree = rareSystemFunction("globfree", {
  parameters: ["buffer"],
  result: "void",
});

/** Larger than `glob_t`, which starts with the count and the array of paths. */
const GLOB_WORDS = 16;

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

/** The paths that match a pattern of the shell's kind; none if libc cannot tell. */
export function listPaths(pattern: string): string[] {
  const result = new BigUint64Array(GLOB_WORDS);
  if (glob()?.(cString(pattern), 0, null, result) !== 0) return [];
  const list = new Deno.UnsafePointerView(
    Deno.UnsafePointer.create(result[1])!,
  );
  const paths = Array.from(
    { length: Number(result[0]) },
    (_, i) => Deno.UnsafePointerView.getCString(list.getPointer(i * 8)!),
  );
  globfree()!(result);
  return paths;
}
