import {
  C_LIBRARY,
  rareSystemFunction,
  rareSystemFunctions,
} from "./system_function.ts";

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
const patterns = rareSystemFunctions({
  glob: { parameters: ["buffer", "i32", "pointer", "buffer"], result: "i32" },
  globfree: { parameters: ["buffer"], result: "void" },
}, C_LIBRARY);
const getenv = rareSystemFunction("getenv", {
  parameters: ["buffer"],
  result: "pointer",
});

/** Larger than `glob_t`, which starts with the count and the array of paths. */
const GLOB_WORDS = 16;

/** Text as a NUL-terminated buffer. */
export function cString(text: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(`${text}\0`);
}

/** A variable of the environment; "" if it is not set. */
export function readVariable(name: string): string {
  const value = getenv()?.(cString(name));
  return value ? Deno.UnsafePointerView.getCString(value) : "";
}

/** A file of the system, by default a character for each byte; "" if libc cannot read it. */
export function readSystemFile(path: string, encoding = "latin1"): string {
  const file = fopen()?.(cString(path), cString("rbe"));
  if (!file) return "";
  const chunk = new Uint8Array(1 << 17), decoder = new TextDecoder(encoding);
  let text = "";
  for (
    let size;
    (size = fread()!(chunk, 1n, BigInt(chunk.length), file)) > 0n;
  ) {
    text += decoder.decode(chunk.subarray(0, Number(size)), { stream: true });
  }
  fclose()!(file);
  return text;
}

/** Whether a file consists of these bytes. */
export function fileHas(path: string, bytes: Uint8Array): boolean {
  return streamHas(fopen()?.(cString(path), cString("rb")) ?? null, bytes);
}

/** Whether a `FILE`, which this closes, consists of these bytes. */
export function streamHas(file: Deno.PointerValue, bytes: Uint8Array): boolean {
  if (file === null) return false;
  const chunk = new Uint8Array(1 << 14);
  try {
    for (let at = 0;;) {
      const size = Number(fread()!(chunk, 1n, BigInt(chunk.length), file));
      if (size === 0) return at === bytes.length;
      for (let i = 0; i < size; i++) if (chunk[i] !== bytes[at++]) return false;
    }
  } finally {
    fclose()!(file);
  }
}

/** The paths that match a pattern of the shell's kind; none if libc cannot tell. */
export function listPaths(pattern: string): string[] {
  const result = new BigUint64Array(GLOB_WORDS);
  if (patterns()?.glob(cString(pattern), 0, null, result) !== 0) return [];
  const list = new Deno.UnsafePointerView(
    Deno.UnsafePointer.create(result[1])!,
  );
  const paths = Array.from(
    { length: Number(result[0]) },
    (_, i) => Deno.UnsafePointerView.getCString(list.getPointer(i * 8)!),
  );
  patterns()!.globfree(result);
  return paths;
}

/** The pattern that matches only `text`. */
export function literally(text: string): string {
  return text.replace(/[\\*?[]/g, "\\$&");
}

/** The paths that are `start`, a version and `end`: the highest major first, and then the shortest. */
export function bestVersions(
  paths: string[],
  start: string,
  end = "",
): string[] {
  const version = (path: string): string =>
    path.slice(start.length, path.length - end.length);
  return [...new Set(paths)]
    .filter((path) => /^\d+(\.\d+)*$/.test(version(path)))
    .sort((a, b) =>
      parseInt(version(b)) - parseInt(version(a)) || a.length - b.length
    );
}

/** The files that are `start`, a version and `end`, best first. */
export function listVersions(start: string, end = ""): string[] {
  const pattern = `${literally(start)}[0-9]*${literally(end)}`;
  return bestVersions(listPaths(pattern), start, end);
}
