// Pastes every function of Debian's manpages-dev, with glibc's headers as the judge.
import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import {
  ISO_RECORDS,
  LINUX_RECORDS,
  LINUX_TYPEDEFS,
  POSIX_RECORDS,
  POSIX_TYPEDEFS,
} from "../../src/syntax/posix_vocabulary.ts";
import { parsePrototype } from "../../src/syntax/prototype.ts";
import type { Type } from "../../src/types/model.ts";
import type { RecordOf } from "../../src/types/records/record.ts";
import { tempDirectory } from "../support/mod.ts";
import { agreement } from "./agreement.ts";
import { manualEntries, type ManualEntry, output } from "./man_pages.ts";
import { denoCheck } from "./type_checkers.ts";

/** The form of pipe(2) on Alpha and SPARC, which is not the function of our platforms. */
const FOREIGN = "struct fd_pair pipe(void);";
/** The headers of these types belong to other libraries than glibc. */
const NOT_IN_GLIBC = /\b(?:key_serial_t|pgno_t)\b/;

let cached: ManualEntry[] | undefined;
const entries = () =>
  cached ??= manualEntries(tempDirectory()).filter(({ declaration }) =>
    declaration !== FOREIGN
  );

const HEADERS =
  `aio arpa/inet dirent dlfcn errno fcntl iconv inttypes langinfo linux/aio_abi
  linux/capability locale malloc mqueue nl_types poll pthread resolv search setjmp signal stdio
  stdlib sys/eventfd sys/resource sys/wait termios time uchar unistd wchar wctype complex stdbool`
    .split(/\s+/).map((name) => `#include <${name}.h>\n`).join("");

/** Fails unless both of our Linux compilers find every condition true. */
function assertInC(conditions: string[], compilers: string[]) {
  const path = `${tempDirectory()}/check.c`;
  Deno.writeTextFileSync(
    path,
    HEADERS +
      conditions.map((condition) =>
        `_Static_assert(${condition}, ${JSON.stringify(condition)});\n`
      ).join(""),
  );
  for (const compiler of compilers) {
    output([compiler, "-D_GNU_SOURCE", "-w", "-fsyntax-only", path]);
  }
}

/** A C condition: the type that C calls `name` is passed as `type` is. */
function passedAs(name: string, type: Type): string {
  const { representation, size } = type;
  const kind = `__builtin_classify_type(*(typeof(${name}) *)0)`;
  if (/^[iu]\d+$/.test(representation)) {
    return `${kind} == 1 && sizeof(${name}) == ${size} && ((${name})-1 < 0) == ${
      representation[0] === "i"
    }`;
  }
  if (`${type}`.includes("*")) return `${kind} == 5`;
  return `${kind} != 5 && sizeof(${name}) == ${size}`;
}

const parameter = (name: string) =>
  parsePrototype(`void f(${name})`).parameters[0] as unknown as Type;

describe("the manual's sections 2 and 3", () => {
  it("paste at run time, with or without the lines above them", () => {
    assert(entries().length > 1700, `only ${entries().length} were found`);
    for (const { name, text, declaration } of entries()) {
      assertEquals(parsePrototype(text).name, name);
      assertEquals(parsePrototype(declaration).name, name);
    }
  });

  it("read the same in the type system", async () => {
    // The checker is slow, so lines that stand above many declarations are read once.
    const seen = new Set<string>();
    const texts = new Set(
      entries().map(({ text, declaration }) => {
        const above = text.slice(0, -declaration.length);
        if (seen.has(above)) return declaration;
        seen.add(above);
        return text;
      }),
    );
    assertEquals(await denoCheck(agreement("Same", [...texts])), "");
  });

  it("have the compiler's type for each result and parameter passed by value", () => {
    const conditions = new Set<string>();
    for (const { name, declaration } of entries()) {
      const code = declaration.replace(/\/\*[^]*?\*\/|\[\[.*?\]\]/g, "");
      // Cutting at commas is too simple for parentheses and for Linux's constants.
      const parts = /^([^(]*?)\w+\s*\(([^();]*)\);$/.exec(code);
      if (!parts || name === "syscall" || name === "ioctl") continue;
      const { parameters, parameterNames, result } = parsePrototype(
        declaration,
      );
      const written = parts[2].split(",");
      const pairs = parameters.map((type, i) =>
        [
          written[i].replace(new RegExp(`\\b${parameterNames[i]}\\s*$`), ""),
          type,
        ] as const
      );
      for (const [text, type] of [...pairs, [parts[1], result] as const]) {
        const spelled = text.replace(/_Nullable|extern|noreturn/g, "").trim();
        if (
          /\[|^void$|va_list|^enum/.test(spelled) || NOT_IN_GLIBC.test(spelled)
        ) continue;
        conditions.add(
          passedAs(
            spelled.includes("*") ? "void *" : spelled,
            type as unknown as Type,
          ),
        );
      }
    }
    assert(conditions.size > 60);
    assertInC([...conditions], ["gcc"]);
  });
});

describe("the types of POSIX and glibc", () => {
  const compilers = ["gcc", "aarch64-linux-gnu-gcc"];

  it("have the compilers' sizes and signs", () => {
    const names = Object.keys({ ...POSIX_TYPEDEFS, ...LINUX_TYPEDEFS }).filter((
      name,
    ) => !NOT_IN_GLIBC.test(name));
    assertInC(names.map((name) => passedAs(name, parameter(name))), compilers);
  });

  it("have the compilers' layouts", () => {
    assertInC(
      Object.keys({ ...ISO_RECORDS, ...POSIX_RECORDS, ...LINUX_RECORDS })
        .flatMap((name) => {
          const record = parameter(name) as RecordOf;
          return [
            passedAs(name, record),
            ...[...record.fields].flatMap(([key, field]) => [
              `__builtin_offsetof(${name}, ${key}) == ${field.offset}`,
              passedAs(`typeof(((${name} *)0)->${key})`, field.access as Type),
            ]),
          ];
        }),
      compilers,
    );
  });
});
