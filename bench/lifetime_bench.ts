// What keeping memory alive costs. Within a group, size should make no difference.
import { Arena, c, dlopen, type Pointer } from "../mod.ts";
import { fixture } from "../tests/support/native.ts";
import { CALLS, compare, type Way } from "./support.ts";

const Inner = c.struct("Inner", { id: c.int, name: c.string });
const Outer = c.struct("Outer", {
  inner: Inner,
  number: c.ptr(c.int),
  next: c.ptr(() => Outer),
});
const Entry = c.struct("Entry", { key: c.int, text: c.string });
const { symbols: lib } = dlopen(fixture("lifetime"), {
  head_id: "int head_id(Outer *)",
  swap_entries: "void swap_entries(Entry *, int, int)",
}, { types: { Entry, Outer } });

/** One way for each size. */
function bySize(
  prepare: (length: number) => () => number,
): Record<string, Way> {
  return Object.fromEntries([1000, 100_000].map((length) => {
    const step = prepare(length);
    return [`${length} long`, () => {
      let total = 0;
      for (let i = 0; i < CALLS; i++) total += step();
      return total;
    }];
  }));
}

function list(length: number): Pointer<typeof Outer> {
  let head = Outer.holder({ inner: { id: 1 } });
  while (--length > 0) head = Outer.holder({ inner: { id: 1 }, next: head });
  return head;
}

compare(
  "a call on a list after a dispose elsewhere",
  CALLS,
  bySize((length) => {
    const head = list(length);
    return () => {
      {
        using arena = new Arena();
        Outer.holder({ number: arena.holder(c.int) });
      }
      return lib.head_id(head);
    };
  }),
);

compare(
  "reading a field that C has moved",
  CALLS,
  bySize((length) => {
    const entries = c.array(Entry, length)
      .create(Array.from({ length }, () => ({ text: "a" })));
    let i = 0;
    return () => {
      i = (i + 1) % 500;
      lib.swap_entries(entries, i, length - 1 - i);
      return entries.at(i).text!.length;
    };
  }),
);
