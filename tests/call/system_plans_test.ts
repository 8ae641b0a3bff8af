// The routes of other systems. Planning needs only their names, which a child process pretends.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { runScript } from "../support/mod.ts";

const source = (path: string) =>
  JSON.stringify(new URL(`../../src/${path}.ts`, import.meta.url).href);

/** The route, or the refusal, of each signature in a JS array; `deno` in one is a version. */
async function routes(
  [os, arch]: string[],
  signatures: string,
  flags = ["--allow-ffi", "--allow-read"],
): Promise<string[]> {
  const { stdout, stderr } = await runScript(
    `Object.defineProperties(Deno, {
      build: { value: ${JSON.stringify({ ...Deno.build, os, arch })} },
      version: { value: { ...Deno.version } },
    });
    const { c } = await import("@holdfast/ffi");
    const { planCall } = await import(${source("call/plan")});
    const { checkSignature } = await import(${source("call/signature")});
    const Vec3 = c.struct("Vec3", { x: c.double, y: c.double, z: c.double });
    const Pair = c.struct("Pair", { x: c.float, y: c.float });
    const eight = Array(8).fill(c.int);
    for (const { deno, ...signature } of ${signatures}) {
      Deno.version.deno = deno ?? Deno.version.deno;
      try {
        const plan = planCall(
          checkSignature({ result: c.void, ...signature }, "plan"),
          { action: "plan", exported: true, portable: false },
        );
        const slots = plan.parameters.map(({ as }) => as).filter((as) => as !== "scalar");
        console.log([plan.route, ...slots].join(", "));
      } catch (error) {
        console.log(error.message);
      }
    }`,
    { flags },
  );
  assertEquals(stderr, "");
  return stdout.trim().split("\n");
}

/** With this, no thunks load and no address may be taken. */
const ONE_LIBRARY = ["--allow-ffi=one.library", "--allow-read"];

describe("the plan on x86-64 Windows", () => {
  const windows = ["windows", "x86_64"];

  it("needs no thunk for structs or variadic integers", async () => {
    assertEquals(
      await routes(
        windows,
        `[
        { parameters: [Vec3, ...eight, Pair], result: Vec3 },
        { parameters: [...eight, c.double], variadic: true },
      ]`,
      ),
      ["symbol, result address, copy address, bytes", "symbol"],
    );
  });

  it("leaves copies to Deno where no address may be taken", async () => {
    assertEquals(
      await routes(
        windows,
        "[{ parameters: [Vec3], result: Vec3 }]",
        ONE_LIBRARY,
      ),
      ["symbol, bytes"],
    );
  });

  it("refuses what compilers dispute", async () => {
    assertEquals(await routes(windows, "[{ parameters: [c.int128] }]"), [
      "Cannot plan on windows-x86_64: parameter 1 has a type that Microsoft's compiler lacks, and compilers disagree on how to pass that; use a C wrapper that passes it by pointer",
    ]);
  });
});

describe("the plan on Apple silicon", () => {
  it("keeps narrow stack arguments from the fast calls of Deno before 2.8.2", async () => {
    const found = await routes(
      ["darwin", "aarch64"],
      `[
        ...["2.5.6", "2.8.1+1a2b3c4", "2.8.2", "2.10.0", "3.0.0"]
          .map((deno) => ({ deno, parameters: [...eight, c.int8, c.int] })),
        { deno: "2.5.6", parameters: [...eight, c.int64, c.float] },
      ]`,
      ONE_LIBRARY,
    );
    assertEquals(found, [
      "portable",
      "portable",
      "symbol",
      "symbol",
      "symbol",
      "symbol",
    ]);
  });
});
