import { assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { runScript } from "../support/mod.ts";

// In a process of its own, so that no other callback is live.
describe("a callback that C calls too late, from an optimised call", () => {
  const registrations = {
    "a plain function": "keep((x) => x);",
    "disposed":
      "{ using callback = Unary.callback((x) => x); keep(callback); }",
  };
  for (const [kind, register] of Object.entries(registrations)) {
    it(`is an error if it was ${kind}`, async () => {
      const { code, stdout, stderr } = await runScript(`
        import { coldAndHot } from "test-support";
        import { open, Unary } from "checkout/tests/callback/support.ts";
        const { keep, fire_unless_zero } = open(false).symbols;
        ${register}
        let x = 1;
        const call = () => fire_unless_zero(x);
        x = 0;
        coldAndHot(call, fire_unless_zero);
        x = 1;
        try { call(); } catch (error) { console.log(error.message); }`);
      assertEquals([code, stderr], [0, ""]);
      assertStringIncludes(stdout, kind);
    });
  }
});
