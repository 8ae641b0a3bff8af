// The Rust example of docs/own-code.md. It needs cargo, so it runs only when it is named.
import { assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { fromRoot, runCommand } from "../support/mod.ts";
import { generate, userPackage } from "./generate.ts";

const read = (path: string) => Deno.readTextFileSync(fromRoot(path));
const block = (language: string) =>
  read("docs/own-code.md").split(`\`\`\`${language}\n`)[1].split("```")[0];

describe("a Rust crate with its header", () => {
  it("is called as the manual shows", async () => {
    const source = read("examples/rust/src/lib.rs");
    assertStringIncludes(source, block("rust"));
    const header = fromRoot("examples/rust/greeter.h");
    const deno = userPackage({
      "Cargo.toml": read("examples/rust/Cargo.toml"),
      "src/lib.rs": source,
      "greeter.ts": await generate(header, "--library", "greeter"),
      "main.ts": block("ts ignore"),
    }, ["greeter.ts"]);
    const cwd = (await deno("eval", "console.log(Deno.cwd())")).trim();
    const { code, stderr } = await runCommand(
      ["cargo", "build", "--release", "--offline"],
      { cwd, timeout: 180_000 },
    );
    assertEquals(code, 0, stderr);
    const printed = await deno("run", "--check", "--allow-ffi", "main.ts");
    assertEquals(printed, "Hello, Ferris!\n");
  });
});
