import { assertEquals } from "@std/assert";
import { runScript } from "./process.ts";

/** What examples/`name`.ts prints, given only --allow-ffi. It must succeed. */
export async function outputOf(
  name: string,
  ...args: string[]
): Promise<string> {
  const url = new URL(`../../examples/${name}.ts`, import.meta.url);
  const { code, stdout, stderr } = await runScript(url, { args });
  assertEquals([code, stderr], [0, ""]);
  return stdout;
}
