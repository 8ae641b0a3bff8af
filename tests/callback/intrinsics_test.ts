import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { fixture, runScript } from "../support/mod.ts";

const CHANGES = [
  "frozen",
  "frozen without traces",
  "with accessors",
  "replaced",
];

describe("a program that has changed the built-in objects", () => {
  for (const change of CHANGES) {
    it(`can call and unwind, and keeps its Error: ${change}`, async () => {
      const { stdout, stderr } = await runScript(
        new URL("programs/changed_intrinsics.js", import.meta.url),
        { args: [fixture("callbacks"), change] },
      );
      assertEquals([stderr, ...stdout.trim().split("\n")], [
        "",
        "stopped 7 7",
        "5",
        '{"name":1,"toString":2,"valueOf":3}',
        "TypeError true",
      ]);
    });
  }
});
