import { assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  denoCommand,
  fixture,
  fromRoot,
  type Outcome,
  runCommand,
  tempDirectory,
} from "../support/mod.ts";

const ENTRY = new URL("../../mod.ts", import.meta.url);

/** Runs a user's tests, one for each body, with both sanitizers on. */
function runTests(bodies: string[], flags = ["--allow-ffi"]): Promise<Outcome> {
  const file = `${tempDirectory()}/user_test.js`;
  const tests = bodies.map((body, i) =>
    `Deno.test({ name: "${i}", sanitizeOps: true, sanitizeResources: true, async fn() { ${body} } });`
  );
  Deno.writeTextFileSync(
    file,
    `import { c, dlopen, NativeThread } from "${ENTRY}";
     const Unary = c.fn({ parameters: [c.int], result: c.int });
     const open = (flags) => dlopen(${JSON.stringify(fixture("callbacks"))}, {
       apply: { parameters: [Unary, c.int], result: c.int, ...flags },
     });
     const expect = (value) => { if (value !== 42) throw new Error(value); };
     ${tests.join("\n")}`,
  );
  return runCommand([...denoCommand(), "test", "--no-config", ...flags, file]);
}

describe("a user's test with the sanitizers on", () => {
  it("passes with callbacks that have ended, of any kind", async () => {
    const { code, stdout } = await runTests([
      `using lib = open(), next = Unary.callback((n) => n + 1);
       expect(lib.symbols.apply(next, 41));`,
      `using lib = open();
       expect(lib.symbols.apply((n) => 2 * n, 21));`,
      `using half = c.fn({ parameters: [c.double], result: c.double }).callback((x) => x / 2);
       expect(half(84));`,
      `using lib = open({ nonblocking: true });
       using next = Unary.callback((n) => n + 1, { threadSafe: true });
       expect(await lib.symbols.apply(next, 41));`,
      `using thread = new NativeThread(), lib = open({ thread });
       expect(await lib.symbols.apply((n) => n + 1, 41));`,
    ]);
    assertEquals(code, 0, stdout);
    assertStringIncludes(stdout, "5 passed");
  });

  it("passes if it is the first to use something that is open already", async () => {
    const { code, stdout } = await runCommand([
      ...denoCommand(),
      ...["test", "--no-config", "--allow-ffi"],
      fromRoot("tests/callback/programs/first_use.js"),
      ...["--", fixture("callbacks"), fixture("float_mode")],
    ]);
    assertEquals(code, 0, stdout);
    assertStringIncludes(stdout, "10 passed");
  });

  it("still fails for a library that was left open", async () => {
    const { code, stdout } = await runTests(["open();"]);
    assertEquals(code, 1, stdout);
    assertStringIncludes(stdout, "dynamic library");
  });

  it("needs no permission for the import", async () => {
    const { code, stdout } = await runTests(["expect(c.int.size + 38);"], []);
    assertEquals(code, 0, stdout);
  });
});
