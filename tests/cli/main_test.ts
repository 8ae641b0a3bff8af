import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import config from "../../deno.json" with { type: "json" };
import { assertFailure, holdfast } from "./command.ts";

describe("holdfast", () => {
  it("prints help on standard output", async () => {
    for (
      const [args, usage] of [
        ["--help", "<command>"],
        ["help call", "call"],
        ["call -h", "call"],
        ["bindgen --help", "bindgen"],
      ]
    ) {
      const { code, stdout, stderr } = await holdfast(args.split(" "), {
        flags: [],
      });
      assertEquals([code, stderr], [0, ""]);
      assert(stdout.startsWith(`Usage: holdfast ${usage} `), stdout);
    }
  });

  it("prints the package's version", async () => {
    for (const args of ["--version", "call --version", "bindgen -V"]) {
      const { code, stdout } = await holdfast(args.split(" "), { flags: [] });
      assertEquals([code, stdout], [0, `holdfast ${config.version}\n`]);
    }
  });

  it("exits with 2 for a command line that makes no sense", async () => {
    assertFailure(await holdfast([]), 2, "Usage: holdfast");
    for (
      const [args, message] of [
        ["constructor", "the commands are bindgen, call and javagen"],
        ["call m", "a library and a prototype are needed"],
        ["call --jsn m f", "Cannot use --jsn: there is no such option"],
        ["call --json=1 m f", "it takes no value"],
        ["bindgen -l z", "a header is needed"],
        ["bindgen a.h", "--library is needed"],
        ["bindgen a.h --library --output a.ts", "--library: it needs a value"],
        ["bindgen a.h -l z -q --verbose", "contradict"],
        ["bindgen a.h -l z -l m", "it is given twice"],
        ["bindgen a.h -l z -Iinclude", "put it after --"],
        ["bindgen a.h -l z --include (", "Invalid regular expression"],
        [
          "bindgen a.h -l z --include a --include-header b",
          "drop --include-header",
        ],
        ["bindgen LICENSE -l z -o ./LICENSE", "names the header itself"],
      ]
    ) {
      const outcome = await holdfast(args.split(" "));
      assertFailure(outcome, 2, message);
      assertStringIncludes(outcome.stderr, "--help' for usage");
    }
  });

  it("names a permission that it lacks", async () => {
    const call = ["call", "c", "int abs(int)", "1"];
    assertFailure(await holdfast(call, { flags: [] }), 1, "--allow-ffi");
    const bindgen = ["bindgen", "zlib.h", "--library", "z"];
    const flags = ["--allow-ffi"];
    assertFailure(await holdfast(bindgen, { flags }), 1, "--allow-read");
  });
});
