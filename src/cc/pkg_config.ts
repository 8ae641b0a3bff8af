import { CompileError, notCapable } from "./error.ts";

/** The flags that pkg-config gives for some packages. */
export function askPkgConfig(
  query: "--cflags" | "--libs",
  packages: readonly string[],
  otherwise = "give the compiler's flags yourself",
): string[] {
  const what = `ask pkg-config about ${packages.join(" and ")}`;
  let output: Deno.CommandOutput;
  try {
    output = new Deno.Command("pkg-config", {
      args: [query, "--", ...packages],
    }).outputSync();
  } catch (error) {
    if (error instanceof Deno.errors.NotCapable) {
      throw notCapable(what, "--allow-run=pkg-config", error);
    }
    const reason = error instanceof Deno.errors.NotFound
      ? `it is not installed; install it, or ${otherwise}`
      : (error as Error).message;
    throw new CompileError(`Cannot ${what}: ${reason}`);
  }
  const decoder = new TextDecoder();
  if (output.success) return splitWords(output.stdout);
  throw new CompileError(
    `Cannot ${what}: install the development package, or find its name with pkg-config --list-all. It says:\n${
      decoder.decode(output.stderr).trimEnd()
    }`,
  );
}

const BACKSLASH = 0x5c, SPACE = 0x20;

/** Pkg-config writes for a shell, with a backslash before each special byte, even within a character. */
function splitWords(bytes: Uint8Array): string[] {
  const words: number[][] = [[]];
  for (let i = 0; i < bytes.length; i++) {
    if (bytes[i] <= SPACE) words.push([]);
    else words.at(-1)!.push(bytes[bytes[i] === BACKSLASH ? ++i : i]);
  }
  return words.filter((word) => word.length > 0)
    .map((word) => new TextDecoder().decode(Uint8Array.from(word)));
}
