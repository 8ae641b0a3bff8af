// Faults that users of other FFI libraries have met.
import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { c, dlopen, ref } from "../../mod.ts";
import { coldAndHot, WINDOWS } from "../support/mod.ts";
import { everywhere } from "./everywhere.ts";
import {
  begin,
  churn,
  churnNow,
  letters,
  open,
  Outer,
  SIZE,
  sumOf,
} from "./support.ts";

everywhere(import.meta.url, "memory", (it, portable) => {
  it("reads a full char[4] with no NUL, and counts wide characters", async () => {
    // A UTF-16 wchar_t holds half of an emoji.
    const extra = WINDOWS ? 1n : 0n;
    const wcslen = { parameters: [c.wstring], result: c.size_t } as const;
    using libc = dlopen("c", {
      wcslen,
      slow: { ...wcslen, name: "wcslen", nonblocking: true },
    }, { portable });
    const Tags = c.struct("Tags", { first: c.chars(4), second: c.chars(4) });
    const tags = Tags.create();
    ref(tags).bytes().set(new TextEncoder().encode("RIFFWAVE"));
    coldAndHot(() => {
      assertEquals([tags.first, tags.second], ["RIFF", "WAVE"]);
      assertEquals(libc.symbols.wcslen("a\u{1f600}"), 2n + extra);
    });
    assertEquals(await libc.symbols.slow("a\u{1f600}"), 2n + extra);
  });

  it("refuses a detached buffer, even one that it has just seen", async () => {
    using lib = open(portable);
    const { sum_bytes, slow_same } = lib.symbols;
    coldAndHot(() => {
      const bytes = Uint8Array.of(1, 2), view = new DataView(bytes.buffer);
      assertEquals(sum_bytes(bytes, 2), 3);
      bytes.buffer.transfer(0);
      for (const gone of [bytes, view, bytes.buffer]) {
        assertThrows(() => sum_bytes(gone, 2), TypeError, "detached");
      }
    }, sum_bytes);
    const bytes = new Uint8Array(2);
    bytes.buffer.transfer();
    await assertRejects(() => slow_same(bytes), TypeError, "detached");
  });

  it("takes a resizable buffer only where JS cannot shrink it in time", async () => {
    using lib = open(portable);
    const { sum_bytes, sum_bytes_after, slow_same } = lib.symbols;
    const bytes = new Uint8Array(new ArrayBuffer(2, { maxByteLength: 9 }));
    bytes.fill(1);
    coldAndHot(() => {
      assertEquals(sum_bytes(bytes, 2), 2);
      assertThrows(
        () => sum_bytes_after(bytes, 2, () => 0),
        Error,
        "resizable",
      );
    }, sum_bytes_after);
    assertThrows(() => c.pointer.holder(bytes), TypeError, "resizable");
    await assertRejects(() => slow_same(bytes), TypeError, "resizable");
  });

  it("gives (NULL, 0) as an empty blob, and never an empty buffer as NULL", () => {
    using lib = open(portable);
    const size = c.size_t.holder(9);
    coldAndHot(() => {
      assertEquals([lib.symbols.empty_blob(size), size.value], [null, 0n]);
      assertEquals(lib.symbols.same(new Uint8Array(0))!.bytes(0).length, 0);
    });
  });

  it("keeps a string in a nested struct's field", async () => {
    using lib = open(portable);
    const outer = Outer.create();
    (() => void (outer.inner.name = letters()))();
    await churn();
    coldAndHot(() => assertEquals(lib.symbols.sum_outer(ref(outer)), sumOf()));
    const gate = Int32Array.of(1);
    assertEquals(await lib.symbols.slow_sum_outer(gate, ref(outer)), sumOf());
  });

  it("keeps a returned struct of which only a member is held", async () => {
    using lib = open(portable);
    const members = [(await lib.symbols.slow_make_bulky(7)).member];
    coldAndHot(() => members.push(lib.symbols.make_bulky(7).member));
    const { typed } = lib.symbols.make_bulky(7).member.values;
    await churn();
    const expected = Array.from({ length: 500 }, (_, i) => 7 + i);
    for (const { values } of members) assertEquals([...values], expected);
    assertEquals([...typed], expected);
  });

  it("keeps the temporaries of slow calls, collected, disposed or transferred", async () => {
    using lib = open(portable);
    const { slow_sum_bytes, slow_sum_text, slow_sum_inner, slow_sum_outer } =
      lib.symbols;
    const Bytes = c.array(c.uint8, SIZE);
    const bytes = () => new Uint8Array(SIZE).fill(97);
    const starts: ((gate: Int32Array) => Promise<number>)[] = [
      (gate) => slow_sum_text(gate, letters()),
      (gate) => slow_sum_bytes(gate, bytes(), SIZE),
      (gate) => slow_sum_bytes(gate, Bytes.create(bytes()), SIZE),
      (gate) => slow_sum_inner(gate, { name: letters() }),
      (gate) => {
        using outer = Outer.holder({ inner: { name: letters() } });
        return slow_sum_outer(gate, outer);
      },
      (gate) => {
        using holder = Bytes.holder(bytes());
        return slow_sum_bytes(gate, holder, SIZE);
      },
      (gate) => {
        const given = bytes(), call = slow_sum_bytes(gate, given, SIZE);
        given.buffer.transfer(0);
        return call;
      },
    ];
    const calls = starts.map((start) => begin(start));
    await churn();
    const sums = await Promise.all(calls.map((call) => call.finish()));
    assertEquals(sums, starts.map(() => sumOf()));
  });

  it("keeps the temporaries of a hot blocking call across a collection", () => {
    using lib = open(portable);
    const { sum_bytes_after } = lib.symbols, Bytes = c.array(c.uint8, SIZE);
    let collecting = false;
    const during = () => (collecting && churnNow(), 0);
    const calls = [
      () => sum_bytes_after(new Uint8Array(SIZE), SIZE, during),
      () => sum_bytes_after(Bytes.holder(), SIZE, during),
    ];
    for (const call of calls) {
      collecting = false;
      coldAndHot(call);
      collecting = true;
      assertEquals(call(), 0);
    }
  });

  it("gives both the text and the address of a char ** result", () => {
    using lib = open(portable);
    const text = c.ptr(c.char).holder();
    coldAndHot(() => {
      const before = lib.releases.value;
      lib.symbols.text_open_raw("héllo", text);
      assertEquals(text.value!.string(), "héllo");
      lib.symbols.text_free(text.value);
      assertEquals(lib.releases.value, before + 1);
    });
  });
});
