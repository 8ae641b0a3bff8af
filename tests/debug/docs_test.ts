// Runs each mistake of docs/debugging.md, and then the program with its correction.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { fromRoot, type Outcome, runScript } from "../support/mod.ts";

const page = Deno.readTextFileSync(fromRoot("docs/debugging.md"));
const mistakes = page.split(/^## /m).find((part) =>
  part.startsWith("Five mistakes")
)!
  .split(/^### /m).slice(1).map((section) => {
    const [wrong, report, right] = Array.from(
      section.matchAll(/^```.+\n([^]*?)^```/gm),
      ([, block]) => block,
    );
    return { title: section.split("\n")[0], wrong, report, right };
  });

function debug(program: string): Promise<Outcome> {
  return runScript(program, {
    flags: ["--allow-ffi", "--preload", "@holdfast/ffi/debug"],
  });
}

/** The pattern of a report, in which `...` stands for any text. */
function patternOf(report: string): RegExp {
  return new RegExp(report.split("...").map(RegExp.escape).join("[^]*"));
}

describe("the page on crashes", () => {
  it("has five mistakes, one of which is in the README", () => {
    const readme = Deno.readTextFileSync(fromRoot("README.md"));
    assertEquals(mistakes.length, 5);
    assert(mistakes.some(({ report }) => readme.includes(report)));
  });

  for (const { title, wrong, report, right } of mistakes) {
    it(`has the report and the remedy for: ${title}`, async () => {
      const { stderr } = await debug(wrong);
      assertMatch(
        stderr.replace(/file:\S*script\.ts/g, "main.ts"),
        patternOf(report),
      );
      const corrected = await debug(
        wrong.replace(/^.* \/\/ Wrong\.\n/m, right),
      );
      assertEquals([corrected.code, corrected.stderr], [0, ""]);
    });
  }
});
