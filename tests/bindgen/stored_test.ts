// Users keep generated modules, so each one in stored/ must type-check and work
// as it is. Never generate one again: add the new release's beside it.
import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { ref } from "../../mod.ts";
import { compileLibrary } from "../support/mod.ts";
import { headerPath } from "./generate.ts";
import { exerciseSample } from "./sample_calls.ts";
import * as compiled from "./stored/compiled_0_3_0.js";
import * as secondKinds from "./stored/kinds_0_2_0.ts";
import * as thirdKinds from "./stored/kinds_0_3_0.ts";
import * as third from "./stored/sample_0_3_0.js";
import * as first from "./stored/sample_0_1_0.ts";
import * as second from "./stored/sample_0_2_0.ts";

for (
  const [release, sample] of [["0.1.0", first], ["0.2.0", second], [
    "0.3.0",
    third,
  ]] as const
) {
  describe(`a module that release ${release} generated`, () => {
    it("works on its own platform, and refuses any other", () => {
      if (`${Deno.build.os}-${Deno.build.arch}` === sample.target) {
        exerciseSample(sample);
      } else assertThrows(() => sample.open(), Error, sample.target);
    });
  });
}

describe("what release 0.2.0 added to a module", () => {
  it("has macros and field aliases that need no library", () => {
    assertEquals([second.SAMPLE_TWICE(21), second.sample_double(-4)], [42, -8]);
    assertEquals(second.point.create(second.POINT_INIT).y, 2);
    const stamp = second.stamp.create({ time: { seconds: 7 } });
    assertEquals(stamp.stamp_seconds, 7n);
  });

  it("has macros, getters, lengths and writable strings in the library", () => {
    const path = compileLibrary(`#include "${headerPath("sample.c")}"`);
    if (`${Deno.build.os}-${Deno.build.arch}` !== second.target) {
      assertThrows(() => second.open(path), Error, second.target);
      return;
    }
    using library = second.open(path);
    const api = library.symbols, tail = second.node.create({ value: 2 });
    const head = second.node.holder({ value: 1, next: ref(tail) });
    assertEquals(api.SAMPLE_SUM_AFTER(head), 2);
    assertEquals(api.SAMPLE_ANSWER, 42 + api.open_stores.value);
    assertEquals(api.count_zeros("a\0b\0", 4), 2);
    assertEquals(api.count_zeros(new Uint8Array([1, 2]), 2), 0);
    assertEquals(api.shout("abc"), 65);
  });
});

for (
  const [release, kinds] of [["0.2.0", secondKinds], [
    "0.3.0",
    thirdKinds,
  ]] as const
) {
  it(`has a fallback and writable UTF-16 in a module of release ${release}`, () => {
    const path = compileLibrary(
      "int second_unit(unsigned short *text) { return text[1]; }",
    );
    if (`${Deno.build.os}-${Deno.build.arch}` !== kinds.target) {
      assertThrows(() => kinds.open(path), Error, kinds.target);
      return;
    }
    using library = kinds.open(path);
    assertEquals(library.symbols.successor(41), 42);
    assertEquals(library.symbols.second_unit("a€"), 0x20ac);
    assertEquals(library.symbols.second_unit(new Uint16Array([1, 2, 0])), 2);
  });
}

it("runs the compiled code in a module of release 0.3.0", () => {
  if (`${Deno.build.os}-${Deno.build.arch}` !== compiled.target) {
    assertThrows(() => compiled.open(), Error, compiled.target);
    return;
  }
  using library = compiled.open();
  assertEquals(library.symbols.magnitude_of("-12"), 12);
});
