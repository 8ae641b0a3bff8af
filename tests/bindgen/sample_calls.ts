// What a module generated from sample.h must be able to do, in any release.
import { assert, assertEquals, assertThrows } from "@std/assert";
import { c, ref } from "../../mod.ts";
import { compileLibrary } from "../support/mod.ts";
import { headerPath } from "./generate.ts";
import type * as Sample from "./stored/sample_0_1_0.ts";

type Api = ReturnType<typeof Sample.open>["symbols"];

/** The first release's module, but for a `va_list`, which it took as any pointer. */
type SampleModule = Omit<typeof Sample, "open" | "symbols"> & {
  open(path: string): Disposable & { symbols: Omit<Api, "sum_list"> };
};

export function exerciseSample(sample: SampleModule): void {
  using library = sample.open(
    compileLibrary(`#include "${headerPath("sample.c")}"`),
  );
  const api = library.symbols;

  const handle = c.ptr(sample.store).holder();
  assertEquals(api.store_open("né", handle), 1);
  assertEquals(api.store_name(handle.value), "né");
  api.store_close(handle.value);
  assertEquals(api.open_stores.value, 0);
  assertEquals(api.sample_build.string(), "release");
  assertEquals(sample.SAMPLE_NO_STORE.address, 2n ** 64n - 1n);

  const scaled = api.point_scale({ x: 1, y: -2 }, 1.5);
  assertEquals(sample.point.toObject(scaled), { x: 1.5, y: -3 });
  const tail = sample.node.create({ value: 2 });
  assertEquals(
    api.list_sum(sample.node.holder({ value: 1, next: ref(tail) })),
    3,
  );
  const variant = { low: 1, high: 4, label: "ab", counts: [0, 10] };
  assertEquals(api.variant_width(sample.variant.holder(variant)), 15);
  const flags = sample.flags.create();
  api.flags_fill(ref(flags));
  assertEquals(sample.flags.toObject(flags), {
    ready: 1,
    level: -9,
    loud: true,
    shade: sample.BLUE,
  });
  const packet = sample.packet.holder({ kind: 1, length: 2, words: [20, 300] });
  assertEquals(api.packet_sum(packet), 321);
  assertEquals(api.spaced_second(sample.spaced.holder({ second: 7 })), 7);
  assertEquals(api.color_next("RED"), sample.color.members.GREEN);

  assertEquals(api.visit_all((key, value) => key!.length * 10 + value), 33);
  assert(api.is_keep(sample.SAMPLE_KEEP));
  assertEquals(api.wide_length("a😀"), 2n);
  assertEquals(api.sum_all.with(c.long, c.long)(2, 40, 2), 42n);

  // The header's asm label names answer_v2; plain `answer` gives 41.
  assertEquals(api.answer(), 42);
  const { absent } = api;
  assertThrows(() => absent(1), Error, "Cannot find the symbol absent");

  assertEquals(
    [
      sample.SAMPLE_VERSION,
      sample.SAMPLE_NAME,
      sample.SAMPLE_BIG,
      sample.SAMPLE_RATIO,
    ],
    [207, "sample library", 2n ** 63n, 0.25],
  );
  assertEquals([...sample.SAMPLE_MAGIC], [0x89, 83, 77, 80]);
}
