import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { listModules } from "../package/import_graph.ts";
import { fromRoot } from "../support/mod.ts";

const ASKS =
  /Deno\.build\b(?!\.arch)|\.os\b|\{[^{}\n]*\bos\b[^{}\n]*\} = host\b|process\.platform|navigator\.platform|[=!]== "(linux|darwin|windows)"/;

/** The modules that may ask all the same, and why. */
const EXCEPTIONS = {
  "src/bindgen/compile/mod.ts": "each system's linker takes its own flags",
  "src/bindgen/emit/frame.ts":
    "a generated module checks its own target, with no import",
  "src/bindgen/portable/platforms.ts":
    "it reads headers as each system in turn",
  "src/bindgen/read/source.ts":
    "the machine's own SDK serves only its own system",
  "src/debug/pages.ts": "in src/platform it would be part of the core's bundle",
  "src/java/vm/stack_size.ts":
    "HotSpot cuts the first thread's stack only on Linux",
  "src/syntax/type_names.ts":
    "the table of typedefs has a column for each system",
};

describe("which system this is", () => {
  it("is asked only in src/platform and src/abi", () => {
    const asking = listModules(fromRoot(), "src").filter((path) =>
      !/^src\/(platform|abi)\//.test(path) &&
      ASKS.test(Deno.readTextFileSync(fromRoot(path)))
    );
    assertEquals(asking.sort(), Object.keys(EXCEPTIONS));
  });
});
