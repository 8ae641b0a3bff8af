// Holders, arrays, strings and returned pointers, beside raw Deno.
import { c, dlopen } from "../mod.ts";
import { CALLS, compare, LIBRARY, sumOver } from "./support.ts";
import "./crowd.ts";

const Point = c.struct("Point", { x: c.int, y: c.int });
const { symbols: lib } = dlopen(LIBRARY, {
  add: { parameters: [c.int, c.int], result: c.int },
  store: { parameters: [c.ptr(c.int), c.int], result: c.void },
  stored: { name: "store", parameters: [c.out(c.int), c.int], result: c.void },
  last: { parameters: [c.ptr(c.int), c.size_t], result: c.int },
  length: { parameters: [c.string], result: c.int },
  point_at: { parameters: [c.int], result: c.ptr(Point) },
});
const { symbols: raw } = Deno.dlopen(LIBRARY, {
  add: { parameters: ["i32", "i32"], result: "i32" },
  store: { parameters: ["buffer", "i32"], result: "void" },
  last: { parameters: ["buffer", "usize"], result: "i32" },
  length: { parameters: ["buffer"], result: "i32" },
  point_at: { parameters: ["i32"], result: "pointer" },
});
// Tuned by hand: addresses as integers, memory set aside once, and nothing checked.
const { symbols: tuned } = Deno.dlopen(LIBRARY, {
  store: { parameters: ["usize", "i32"], result: "void" },
  last: { parameters: ["usize", "usize"], result: "i32" },
  length: { parameters: ["usize"], result: "i32" },
  point_at: { parameters: ["i32"], result: "usize" },
});

function addressOf(buffer: ArrayBufferView): bigint {
  return Deno.UnsafePointer.value(Deno.UnsafePointer.of(buffer));
}

const COUNTING = sumOver((i): number => i);

compare("add", COUNTING + CALLS, {
  raw(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += raw.add(i, 1);
    return total;
  },
  holdfast(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += lib.add(i, 1);
    return total;
  },
});

const cells = new Int32Array(CALLS), cellsAddress = addressOf(cells);
const cell = new Int32Array(1), holder = c.int.holder();

compare("reused out-parameter", COUNTING, {
  raw(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      raw.store(cell, i);
      total += cell[0];
    }
    return total;
  },
  tuned(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      tuned.store(cellsAddress, i);
      total += cells[0];
    }
    return total;
  },
  holdfast(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      lib.store(holder, i);
      total += holder.value;
    }
    return total;
  },
});

compare("new out-parameter", COUNTING, {
  raw(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      const out = new Int32Array(1);
      raw.store(out, i);
      total += out[0];
    }
    return total;
  },
  tuned(): number {
    const slab = new Int32Array(CALLS), base = addressOf(slab);
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      tuned.store(BigInt.asUintN(64, base + BigInt(i << 2)), i);
      total += slab[i];
    }
    return total;
  },
  holdfast(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      const out = c.int.holder();
      lib.store(out, i);
      total += out.value;
    }
    return total;
  },
  "holdfast, c.out"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += lib.stored(i)[0];
    return total;
  },
});

const IntPointer = c.ptr(c.int), Text = c.chars(16);

compare("descriptors in a loop", 0, {
  "holdfast, hoisted"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      total += Text.holder().value.length + (IntPointer.holder().value ? 1 : 0);
    }
    return total;
  },
  "holdfast, written in place"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      total += c.chars(16).holder().value.length +
        (c.ptr(c.int).holder().value ? 1 : 0);
    }
    return total;
  },
});

const list = Int32Array.from({ length: CALLS }, (_, i): number => i);
const copy = list.slice(), listAddress = addressOf(list);

compare("typed array and size", COUNTING, {
  raw(): number {
    let total = 0;
    // Deno takes a number here, although its types ask for a bigint.
    for (let i = 0; i < CALLS; i++) total += raw.last(list, i + 1 as never);
    return total;
  },
  tuned(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      total += tuned.last(listAddress, BigInt(i + 1 | 0));
    }
    return total;
  },
  holdfast(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += lib.last(list, i + 1);
    return total;
  },
  "holdfast, another array each call"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      total += lib.last(i & 1 ? list : copy, i + 1);
    }
    return total;
  },
});

const texts = ["hello, world", "hello, there"], encoder = new TextEncoder();
const textBytes = new Uint8Array(256), textAddress = addressOf(textBytes);

compare("12-byte string", 12 * CALLS, {
  raw(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      total += raw.length(encoder.encode(`${texts[i & 1]}\0`));
    }
    return total;
  },
  tuned(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      const text = texts[i & 1], { length } = text;
      for (let k = 0; k < length; k++) textBytes[k] = text.charCodeAt(k);
      textBytes[length] = 0;
      total += tuned.length(textAddress);
    }
    return total;
  },
  holdfast(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += lib.length(texts[i & 1]);
    return total;
  },
});

// The tuned form knows in advance which memory every result will be in.
const word = BigUint64Array.of(tuned.point_at(0));
const lowHalf = new Int32Array(word.buffer), firstLow = lowHalf[0];
const points = new DataView(
  Deno.UnsafePointerView.getArrayBuffer(raw.point_at(0)!, 16),
);

const counting = Int32Array.from({ length: CALLS }, (_, i) => i);
const numbers = c.array(c.int, CALLS).create(counting);
const bare = new Proxy(counting, {
  get: (array, key) => array[+(key as string)],
});

compare("index", COUNTING, {
  "bare Proxy"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += bare[i];
    return total;
  },
  holdfast(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += numbers[i];
    return total;
  },
  at(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += numbers.at(i);
    return total;
  },
});

compare("returned pointer", 5 * CALLS, {
  raw(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      const view = new Deno.UnsafePointerView(raw.point_at(i)!);
      total += view.getInt32(0) + view.getInt32(4);
    }
    return total;
  },
  tuned(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      word[0] = tuned.point_at(i);
      const at = lowHalf[0] - firstLow | 0;
      total += points.getInt32(at, true) + points.getInt32(at + 4, true);
    }
    return total;
  },
  holdfast(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      const point = lib.point_at(i)!.value;
      total += point.x + point.y;
    }
    return total;
  },
});
