import {
  assert,
  assertEquals,
  assertMatch,
  assertStringIncludes,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { run } from "./memory_support.ts";

const FAULTS: Record<string, string[]> = {
  "past a holder": [
    "past the end of a holder or view of 5 bytes in fill, called at <fills 6 bytes>.",
    "char[5]",
    "made at <makes 5 bytes>",
    "offset 5.",
  ],
  "past a struct": ["of 8 bytes", "declaration of struct Point"],
  "past a large view": ["of 10001 bytes", "offset 10001."],
  "past an arena's value": ["an arena's value of 2 bytes", "short"],
  "past a string": ["a string's copy of 4 bytes", "argument 1"],
  "past a plain object": ["a copied value of 8 bytes", "struct Point"],
  "past an out-parameter": ["an out-parameter of 4 bytes"],
  "past a holder, nonblocking": ["of 4 bytes", "nonblocking call of fillLater"],
  "after a call": [
    "after the end of its life in use_kept",
    "keepText",
    "made at <keeps a string>",
    "arena.string",
  ],
  "after a hot call": ["made at <keeps many> (a guess"],
  "after a nonblocking call": ["keepLater", "when that call returned"],
  "after a call, a plain object": ["a copied value after", "arena.holder"],
  "after a call, an out-parameter": ["an out-parameter after"],
  "after a dispose": ["when it was disposed, at <disposes a holder>"],
  "after a dispose during a call": ["in use_kept", "when it was disposed"],
  "after an arena": ["an arena's string", "when its Arena was disposed"],
  "after a collection": ["when it was collected"],
};

describe("guarded memory", () => {
  for (const [name, phrases] of Object.entries(FAULTS)) {
    it(`reports a use ${name}`, async () => {
      const { code, stderr } = await run(name);
      assert(code !== 0, stderr);
      for (const phrase of phrases) assertStringIncludes(stderr, phrase);
    });
  }

  it("stays valid for results, typed arrays and calls under way", async () => {
    assertEquals(await run("correct"), {
      code: 0,
      signal: null,
      stdout: "result out-parameter 7 8 9\n",
      stderr: "",
    });
  });
});

describe("the debug entry point", () => {
  it("lists what was never disposed or collected, by place", async () => {
    const { code, stderr } = await run("leaks");
    assertEquals([code, stderr.match(/(?<=^ {2}).*/gm)], [0, [
      "3 stored callbacks made at <leaks callbacks>",
      "1 arena made at <leaks an arena>",
      "1 owning pointer made at <leaks an owner>",
    ]]);
  });

  it("warns once for each place that gives .length for UTF-8", async () => {
    const { code, stderr } = await run("lengths");
    assertEquals([code, stderr.match(/<.*>/g)], [0, ["<counts units>"]]);
  });

  it("traces the calls and callbacks that match, until the dispose", async () => {
    const { stderr } = await run("trace");
    const lines = stderr.trim().split("\n");
    const expected = [
      /^Holdfast: +measure\("text", 4\) = 4 \[[\d.]+ ms\]$/,
      /^Holdfast: +callback inner\(\) \[/,
      /^Holdfast: use_after_callback\(Holder<char>\(0x\w+\), a function\) = 7 /,
      /^Holdfast: measure\("text", 0.5\) threw \w+Error: Cannot call measure/,
    ];
    assertEquals(lines.length, expected.length, stderr);
    expected.forEach((pattern, i) => assertMatch(lines[i], pattern));
  });
});
