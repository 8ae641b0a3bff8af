import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import deno from "../../deno.json" with { type: "json" };
import npm from "../../package.json" with { type: "json" };

describe("package.json", () => {
  it("describes the same package as deno.json", () => {
    assertEquals([npm.name, npm.version, npm.license], [
      deno.name,
      deno.version,
      deno.license,
    ]);
    const built = Object.keys(deno.exports).map((name) => {
      const stem = `./dist/${name.slice(2) || "mod"}`;
      return [name, { types: `${stem}.d.ts`, default: `${stem}.js` }];
    });
    assertEquals(npm.exports, Object.fromEntries(built));
  });
});
