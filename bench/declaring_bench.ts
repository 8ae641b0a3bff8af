// Prototypes, dynamic calls and tables written for Deno, beside raw Deno.
import { dlopen } from "../mod.ts";
import { fixture } from "../tests/support/native.ts";
import {
  DENO_TABLE,
  FUNCTIONS,
  LARGE_LIBRARY,
  PROTOTYPES,
} from "./large_library.ts";
import { CALLS, compare, sumOver } from "./support.ts";
import "./crowd.ts";

const PATH = fixture("declaring");
const PAIR = { struct: ["i32", "i32"] } as const;
const TABLE = {
  add: { parameters: ["i32", "i32"], result: "i32" },
  add64: { parameters: ["i64", "i64"], result: "i64" },
  sum_list: { parameters: ["buffer", "usize"], result: "i32" },
  first: { name: "sum_list", parameters: ["pointer", "usize"], result: "i32" },
  sum: { parameters: [PAIR], result: "i32" },
  make_pair: { parameters: ["i32", "i32"], result: PAIR },
} as const;

const { symbols: raw } = Deno.dlopen(PATH, TABLE);
const { symbols: moved } = dlopen(PATH, TABLE);
const library = dlopen(PATH, { add: "int add(int a, int b)" });
const { symbols: addresses } = Deno.dlopen(PATH, {
  add: { type: "pointer" },
  add_length: { type: "pointer" },
});

const COUNTING = sumOver((i): number => i);

compare("declared add", COUNTING + CALLS, {
  raw(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += raw.add(i, 1);
    return total;
  },
  "Deno's table"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += moved.add(i, 1);
    return total;
  },
  prototype(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += library.symbols.add(i, 1);
    return total;
  },
});

// Deno takes numbers here, although its static types ask for bigints.
type TakingNumbers = (a: number, b: number) => bigint;
const rawAdd64 = raw.add64 as unknown as TakingNumbers;
const movedAdd64 = moved.add64 as unknown as TakingNumbers;
const LARGE = 2 ** 40;
const sums = new BigInt64Array(1), low = new Int32Array(sums.buffer);

compare("64-bit arguments as numbers", COUNTING + CALLS, {
  raw(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      sums[0] = rawAdd64(i, 1);
      total += low[0];
    }
    return total;
  },
  "Deno's table"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      sums[0] = movedAdd64(i, 1);
      total += low[0];
    }
    return total;
  },
});

compare("64-bit arguments as large numbers", COUNTING, {
  raw(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      sums[0] = rawAdd64(LARGE + i, -LARGE);
      total += low[0];
    }
    return total;
  },
  "Deno's table"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      sums[0] = movedAdd64(LARGE + i, -LARGE);
      total += low[0];
    }
    return total;
  },
});

const bytes = new Uint8Array(Int32Array.of(1, 2).buffer);
const pointer = Deno.UnsafePointer.of(bytes);

compare('"buffer"', 3 * CALLS, {
  raw(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += raw.sum_list(bytes, 2n);
    return total;
  },
  "Deno's table"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += moved.sum_list(bytes, 2n);
    return total;
  },
});

compare('"pointer"', CALLS, {
  raw(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += raw.first(pointer, 1n);
    return total;
  },
  "Deno's table"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += moved.first(pointer, 1n);
    return total;
  },
});

compare("{ struct } argument", 3 * CALLS, {
  raw(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += raw.sum(bytes);
    return total;
  },
  "Deno's table"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += moved.sum(bytes);
    return total;
  },
});

compare("{ struct } result", 7 * CALLS, {
  raw(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += raw.make_pair(i, 7)[4];
    return total;
  },
  "Deno's table"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += moved.make_pair(i, 7)[4];
    return total;
  },
});

const addByPointer = new Deno.UnsafeFnPointer(
  addresses.add as never,
  TABLE.add,
);

compare("dynamic add", COUNTING + CALLS, {
  UnsafeFnPointer(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += addByPointer.call(i, 1);
    return total;
  },
  "library.call"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      total += library.call("add", {
        returning: "int",
        taking: ["int", "int"],
        as: [i, 1],
      })[0];
    }
    return total;
  },
});

const addLengthByPointer = new Deno.UnsafeFnPointer(
  addresses.add_length as never,
  { parameters: ["buffer", "buffer"], result: "i32" },
);
const encoder = new TextEncoder(),
  text = new Uint8Array(64),
  cell = new Int32Array(1);

compare("dynamic string and intOut", COUNTING + 5 * CALLS, {
  UnsafeFnPointer(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      text[encoder.encodeInto("Hello", text).written] = 0;
      cell[0] = i;
      addLengthByPointer.call(text, cell);
      total += cell[0];
    }
    return total;
  },
  "library.call"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      total += library.call("add_length", {
        returning: "int",
        taking: ["string", "intOut"],
        as: ["Hello", i],
      })[2];
    }
    return total;
  },
});

const large = dlopen(LARGE_LIBRARY, DENO_TABLE).symbols;
const rawLarge = Deno.dlopen(LARGE_LIBRARY, DENO_TABLE).symbols;
const { function_7: destructured } = large;

compare(`one of ${FUNCTIONS} functions`, 7 * CALLS, {
  raw(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += rawLarge.function_7(null, i, 0n);
    return total;
  },
  "symbols.f()"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += large.function_7(null, i, 0n);
    return total;
  },
  destructured(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += destructured(null, i, 0n);
    return total;
  },
});

// These time one whole opening in a warm process; installed.ts times the first.
const group = `reopen ${FUNCTIONS} functions`;
Deno.bench(
  `${group}: Deno.dlopen`,
  { group, baseline: true },
  (): void => Deno.dlopen(LARGE_LIBRARY, DENO_TABLE).close(),
);
Deno.bench(
  `${group}: Deno's table`,
  { group },
  (): void => dlopen(LARGE_LIBRARY, DENO_TABLE).close(),
);
Deno.bench(
  `${group}: prototypes`,
  { group },
  (): void => dlopen(LARGE_LIBRARY, PROTOTYPES).close(),
);
