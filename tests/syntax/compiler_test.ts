// The C compiler as the judge of what a prototype means.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { capture } from "../../scripts/project.ts";
import { parsePrototype } from "../../src/syntax/prototype.ts";
import {
  KEYWORD_TYPES,
  PLATFORM_TYPEDEFS,
  TYPEDEFS,
} from "../../src/syntax/vocabulary.ts";
import type { Integer } from "../../src/types/scalars/integer.ts";
import type { Type } from "../../src/types/model.ts";
import {
  compileLibrary,
  compilerCommand,
  tempDirectory,
} from "../support/mod.ts";
import { types } from "./cases.ts";
import { validPrototype } from "./generators.ts";

/** The values that C gives the integer `expressions` after `preamble`. */
function evaluate(preamble: string, expressions: string[]) {
  const library = Deno.dlopen(
    compileLibrary(
      `${preamble}\nint answer(int i) { return (int[]){ ${
        expressions.join(",\n")
      } }[i]; }`,
      { flags: ["-std=gnu2x", "-w"] },
    ),
    { answer: { parameters: ["i32"], result: "i32" } },
  );
  const values = expressions.map((_, i) => library.symbols.answer(i));
  library.close();
  return values;
}

const HEADERS =
  "stdbool stddef stdint uchar wchar time signal poll pthread sys/types sys/socket sys/resource netinet/in windows"
    .split(" ").map((name) =>
      `#if __has_include(<${name}.h>)\n#include <${name}.h>\n#endif\n`
    ).join("");

/** The names that are known on this system and in its headers. On Linux, all must be. */
function inHeaders(names: string[]): string[] {
  if (Deno.build.os === "linux") return names;
  const path = `${tempDirectory()}/headers.c`;
  Deno.writeTextFileSync(path, HEADERS);
  const text = capture([...compilerCommand(), "-E", "-dD", "-P", path]);
  const words = new Set(text.match(/\w+/g));
  const rows: Record<string, readonly string[]> = PLATFORM_TYPEDEFS;
  const column = Deno.build.os === "darwin" ? 2 : 3;
  return names
    .filter((name) => name.split(" ").every((word) => words.has(word)))
    .filter((name) => !(name in rows) || column < rows[name].length);
}

describe("the C compiler", () => {
  it("gives each known integer type the same size and sign", () => {
    const names = inHeaders(
      Object.keys({
        ...KEYWORD_TYPES,
        ...TYPEDEFS,
        ...PLATFORM_TYPEDEFS,
      })
        .filter((name) =>
          !/void|bool|float|double|__int(8|16|32|64)/i.test(name)
        )
        .map((name) => name.replace(/^u?int128_t/, "__$&")),
    );
    const signedSizes = evaluate(
      `#define _GNU_SOURCE\n${HEADERS}`,
      names.map((name) => `((${name})-1 < 0 ? -1 : 1) * (int)sizeof(${name})`),
    );
    for (const [i, name] of names.entries()) {
      const { size, traits } = parsePrototype(`${name} f(void)`)
        .result as unknown as Integer;
      assertEquals([name, traits.signed ? -size : size], [
        name,
        signedSizes[i],
      ]);
    }
  });

  it("finds the same type in random declarators", async () => {
    const texts = await fc.sample(validPrototype(3), { seed: 5, numRuns: 400 });
    const declarations = texts.map((text, i) => {
      const { parameters, result } = parsePrototype(text, types);
      const ours = (result as unknown as Type).spell(
        `ours${i}(${parameters.join(", ") || "void"})`,
      );
      return `${text.replace(/\bf\b/, `given${i}`)};\n${ours};\n`;
    });
    // Descriptors keep no qualifiers, so the comparison must not either.
    const verdicts = evaluate(
      `${HEADERS}#define const\n#define volatile
      typedef struct Pair { int a, b; } Pair; typedef union Value { int i; } Value;
      ${declarations.join("")}`,
      texts.map((_, i) =>
        `__builtin_types_compatible_p(typeof(given${i}), typeof(ours${i}))`
      ),
    );
    assertEquals(declarations.filter((_, i) => verdicts[i] !== 1), []);
  });
});
