import { assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { libclangsIn } from "../../src/bindgen/clang/load.ts";
import { assertFailure, holdfast } from "../cli/command.ts";
import {
  denoCommand,
  fromRoot,
  runCommand,
  tempDirectory,
} from "../support/mod.ts";
import {
  bindgen,
  generate,
  headerPath,
  omissionsOf,
  writeFiles,
} from "./generate.ts";

const TEXT = Deno.readTextFileSync(headerPath("sample.h"));

function latin1(text: string) {
  return Uint8Array.from(text, (character) => character.charCodeAt(0));
}

function utf16(text: string, littleEndian: boolean) {
  const view = new DataView(new ArrayBuffer(text.length * 2));
  for (let i = 0; i < text.length; i++) {
    view.setUint16(i * 2, text.charCodeAt(i), littleEndian);
  }
  return new Uint8Array(view.buffer);
}

describe("a header as people save it", () => {
  it("gives the same module", async () => {
    const expected = await generate(headerPath("sample.h"));
    assertStringIncludes(expected, "naïve reader's version, © nobody");
    const crlf = TEXT.replaceAll("\n", "\r\n");
    for (
      const [form, contents] of Object.entries({
        crlf,
        cr: TEXT.replaceAll("\n", "\r"),
        bom: `\ufeff${TEXT}`,
        latin1: latin1(TEXT),
        utf16le: utf16(`\ufeff${crlf}`, true),
        utf16be: utf16(`\ufeff${TEXT}`, false),
        unmarked: utf16(TEXT, true),
        unended: TEXT.trimEnd(),
      })
    ) {
      assertEquals(
        await generate(writeFiles({ "sample.h": contents })),
        expected,
        form,
      );
    }
  });

  it("may include UTF-16 files to any depth", async () => {
    const code = await generate(writeFiles({
      "a.h": '#include "b.h"',
      "b.h": utf16('\ufeff#include "c.h"', true),
      "c.h": utf16('\ufeff#define DEEP "é"', false),
    }));
    assertStringIncludes(code, 'export const DEEP = "é";');
  });

  it("says so if a string is not UTF-8", async () => {
    const { stdout, stderr } = await bindgen(
      writeFiles({ "a.h": latin1('#define A "é"') }),
    );
    assertStringIncludes(stdout, 'Uint8Array.fromHex("e9")');
    assertStringIncludes(
      stderr,
      "A is exported as bytes, since its text is not UTF-8",
    );
  });

  it("names an encoding that it cannot read", async () => {
    const utf32 = new Uint8Array(Uint32Array.of(0xfeff, 0x3b).buffer);
    assertFailure(await bindgen(writeFiles({ "a.h": utf32 })), 1, "UTF-32");
  });
});

describe("bindgen's failures", () => {
  it("give clang's diagnostics and leave the output alone", async () => {
    const header = writeFiles({ "bad.h": "int a(void);\nwidget b(void);\n" });
    const output = writeFiles({ "out.ts": "kept" });
    assertFailure(
      await bindgen(header, "--output", output),
      1,
      "bad.h:2:1: error: unknown type name 'widget'\n  widget b(void);\n  ^",
    );
    assertEquals(Deno.readTextFileSync(output), "kept");
  });

  it("name the cause and the remedy", async () => {
    const header = (text: string) => writeFiles({ "a.h": text });
    const empty = header("");
    for (
      const [message, path, ...args] of [
        ["Cannot find the header absent.h", "absent.h"],
        ["Cannot find the header ./zlib.h", "./zlib.h"],
        ["a.h:1:10: note: to match this '{'", header("struct s { int a;")],
        ["it is a directory", tempDirectory()],
        ["Cannot find the header absent.h", empty, "absent.h"],
        ["development package", "absent.h"],
        ["-I<directory>", header('#include "absent.h"')],
        ["-include stdio.h", header("FILE *f(void);")],
        ["-- -DA_WIDTH=", header("#error A_WIDTH must be defined first")],
        ["looks like C++", header("class A {};")],
        ["Cannot bind C++", empty, "--", "-xc++"],
        ["unknown argument: '-frob'", empty, "--", "-frob"],
        ["check the clang arguments", empty, "--", "-std=c77"],
        ["for riscv64", empty, "--", "--target=riscv64-linux-gnu"],
        [`Cannot write ${empty}/a.ts`, empty, "--output", `${empty}/a.ts`],
      ]
    ) assertFailure(await bindgen(path, ...args), 1, message);
  });

  it("say where a header is that clang does not find", async () => {
    assertFailure(
      await bindgen("libxml/parser.h"),
      1,
      "add --pkg-config libxml-2.0",
    );
    assertFailure(await bindgen("inet.h"), 1, "add -- -I/usr/include/arpa");
  });

  it("say how to install libclang", async () => {
    const env = { LIBCLANG_PATH: tempDirectory() };
    const outcome = await holdfast(["bindgen", "zlib.h", "-l", "z"], { env });
    assertFailure(outcome, 1, "apt install libclang-dev");
  });
});

describe("the choice of libclang", () => {
  it("passes over a newer one that lacks its own headers", () => {
    const root = writeFiles({
      "19/lib/libclang.so.1": "",
      "19/lib/clang/19/lib/linux/rt.a": "",
      "16/lib/libclang.so.1": "",
      "16/lib/clang/16/include/stddef.h": "",
      "14/lib/libclang.so.1": "",
      "14/lib/clang/14.0.6/include/stddef.h": "",
    }).replace("19/lib/libclang.so.1", "");
    assertEquals(
      libclangsIn([19, 16, 14].map((version) => `${root}${version}/lib`)),
      [16, 14, 19].map((version) => `${root}${version}/lib/libclang.so.1`),
    );
  });
});

describe("bindgen's output", () => {
  it("has a short report, which calls nothing unbound that is bound", async () => {
    const { stdout, stderr } = await bindgen("curl/curl.h");
    assertMatch(stderr, /^Bound \d+ functions.*\nNot bound.*--verbose.*\n$/);
    assertStringIncludes(stdout, "curl_easy_setopt:");
    assertEquals(
      omissionsOf(stdout).filter((line) =>
        /^curl_easy_(setopt|getinfo):/.test(line)
      ),
      [],
    );
  });

  it("shows its progress on a terminal, and clears it", async () => {
    const command = [
      ...denoCommand(),
      "run -A",
      fromRoot("src/cli/mod.ts"),
      "bindgen zlib.h -l z -o /dev/null",
    ];
    const { stdout } = await runCommand([
      "script",
      "-qec",
      command.join(" "),
      "/dev/null",
    ]);
    assertStringIncludes(stdout, "\r\x1b[KParsing...\r\x1b[K");
    assertStringIncludes(stdout, "\r\x1b[KBound ");
  });

  it("goes to a file, in a directory that is made for it", async () => {
    const output = `${tempDirectory()}/new/sample.ts`;
    assertEquals(await generate(headerPath("sample.h"), "-o", output), "");
    assertEquals(
      Deno.readTextFileSync(output),
      await generate(headerPath("sample.h")),
    );
  });
});
