// The `format` attribute becomes `variadic: "printf"`.
import { assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { generate, writeFiles } from "./generate.ts";

it("marks the functions that take a printf format", async () => {
  const flagOf = async (declaration: string) => {
    const header = writeFiles({
      "log.h":
        `#define LIKE(kind, at, first) __attribute__((__format__(kind, at, first)))\n${declaration};`,
    });
    return (await generate(header)).match(/variadic"?: ?("?\w+"?)/)?.[1];
  };
  assertEquals(
    await flagOf(
      "void say(int level, const char *text, ...) LIKE(__printf__, 2, 3)",
    ),
    '"printf"',
  );
  assertEquals(
    await flagOf(
      "void say(const char *text, const char *tag, ...) LIKE(printf, 1, 3)",
    ),
    "true",
  );
});
