import { describe, it } from "@std/testing/bdd";
import { runScript } from "../support/mod.ts";
import { assertPrinted } from "./support.ts";

describe("examples/java.ts", () => {
  it("prints what the JDK computes", async () => {
    const outcome = await runScript(
      new URL("../../examples/java.ts", import.meta.url),
      { flags: ["--allow-ffi", "--allow-env", "--allow-read"] },
    );
    assertPrinted(
      outcome,
      "one third: 0.33333333333333333333",
      "SHA-256: ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad",
      'by length: [ "fig", "pear", "banana" ]',
      "sum of squares: 338350",
      "caught: java.time.DateTimeException",
    );
  });
});
