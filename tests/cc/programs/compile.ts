// Compiles a function with the flags that are given, and prints its result or the error.
import { dlopen } from "../../../mod.ts";
import { compile } from "../../../src/cc/mod.ts";

const SOURCE = `
  const char *compiler(void) {
  #if defined WORD
    return WORD;
  #elif defined __clang__
    return "clang";
  #else
    return "gcc";
  #endif
  }`;

try {
  const bytes = await compile(SOURCE, { flags: Deno.args });
  const table = { compiler: "const char *compiler(void)" } as const;
  console.log(dlopen(bytes, table).symbols.compiler());
} catch (error) {
  console.log((error as Error).message);
}
