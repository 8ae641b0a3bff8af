import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, type Signature } from "../../mod.ts";
import { planCall } from "../../src/call/plan.ts";
import { checkSignature } from "../../src/call/signature.ts";
import { writeWrapper } from "../../src/call/wrapper.ts";
import { fixture, runScript, WINDOWS } from "../support/mod.ts";

const Wide = c.struct("Wide", { n: c.int64, d: c.double });

function route(
  signature: Signature,
  { exported = true, portable = false } = {},
) {
  const options = { action: "plan", exported, portable };
  return planCall(checkSignature(signature, "plan"), options).route;
}

describe("the call plan", () => {
  const plain = { parameters: [c.int], result: c.int };

  it("takes the cheapest route that is right", () => {
    assertEquals(route(plain), "symbol");
    assertEquals(route({ parameters: [Wide, Wide], result: c.int }), "symbol");
    assertEquals(route({ ...plain, errno: true }), "jump");
    // Microsoft's convention asks nothing more of a variadic call.
    assertEquals(
      route({ ...plain, variadic: true }),
      WINDOWS ? "symbol" : "jump",
    );
    assertEquals(route(plain, { exported: false }), "jump");
    // There this result travels through memory.
    assertEquals(
      route({ parameters: [], result: Wide }),
      WINDOWS ? "symbol" : "frame",
    );
    assertEquals(route({ ...plain, errno: true, nonblocking: true }), "frame");
  });

  it("keeps to Deno's own path when asked", () => {
    assertEquals(
      route({ parameters: [], result: Wide }, { portable: true }),
      "symbol",
    );
    assertEquals(
      route({ ...plain, variadic: true }, { portable: true }),
      "portable",
    );
    assertEquals(route(plain, { exported: false, portable: true }), "portable");
  });
});

describe("a generated wrapper", () => {
  it("has none of the user's text in its source", () => {
    const Record = c.struct("EVIL struct", { "EVIL field": c.int });
    const signature = checkSignature(
      {
        parameters: [Record, c.enum("EVIL", { EVIL: 1 })],
        result: Record,
        variadic: true,
      },
      "declare",
      ["EVIL parameter"],
    );
    const source = `${
      writeWrapper(signature, { name: "EVIL name", portable: false })
    }`;
    assertStringIncludes(source, "function bind");
    assert(!source.includes("EVIL"));
  });

  it("makes V8 fast calls on every route but the portable one", async () => {
    const { stdout, stderr } = await runScript(
      `import { c, dlopen } from "@holdfast/ffi";
      import { coldAndHot } from "test-support";
      const Pair = c.struct("Pair", { value1: c.int, value2: c.int });
      const { symbols: lib } = dlopen(${JSON.stringify(fixture("patterns"))}, {
        list: { name: "sum_list", parameters: [c.ptr(c.int), c.size_t], result: c.int },
        text: { name: "length8", parameters: [c.string], result: c.size_t },
        byValue: { name: "sum", parameters: [Pair], result: c.int },
        jump: { name: "add", parameters: [c.int, c.int], result: c.int, errno: true },
        frame: { name: "echo_longdouble", parameters: [c.longdouble], result: c.longdouble },
      });
      const { getTurbocallTarget } = Deno[Deno.internal];
      const holder = c.int.holder(), pair = Pair.create();
      const calls = { list: [holder, 1], text: ["a"], byValue: [pair], jump: [1, 2], frame: [1] };
      for (const [name, args] of Object.entries(calls)) {
        getTurbocallTarget();
        coldAndHot(() => lib[name](...args), lib[name]);
        console.log(getTurbocallTarget());
      }`,
      {
        flags: ["--allow-ffi", "--v8-flags=--allow-natives-syntax"],
        env: { DENO_UNSTABLE_FFI_TRACE_TURBO: "1" },
      },
    );
    assertEquals(stderr, "");
    assertEquals(stdout.trim().split("\n"), [
      "symbol",
      "symbol",
      "symbol",
      "holdfast_jump_errno",
      // Where a long double is a double, it needs no frame.
      c.longdouble.size === 8 ? "symbol" : "holdfast_call",
    ]);
  });
});
