// Structs by value, function pointers, variadics and errno, beside raw Deno.
import { c, dlopen } from "../mod.ts";
import { CALLS, compare, LIBRARY, sumOver } from "./support.ts";
import "./crowd.ts";

const Vec2 = c.struct("Vec2", { x: c.double, y: c.double });
const Vec3 = c.struct("Vec3", { x: c.double, y: c.double, z: c.double });
const binary = { parameters: [c.int, c.int], result: c.int } as const;
const { symbols: lib } = dlopen(LIBRARY, {
  dot: { parameters: [Vec2, Vec2], result: c.double },
  make_vec2: { parameters: [c.double], result: Vec2 },
  make_vec3: { parameters: [c.double], result: Vec3 },
  get_add: { parameters: [], result: c.fn(binary) },
  add: binary,
  add_errno: { ...binary, name: "add", errno: true },
  add_variadic: { parameters: [c.int], result: c.int, variadic: true },
  add_formatted: {
    parameters: [c.int, c.string],
    result: c.int,
    variadic: "printf",
  },
  add_many_formats: {
    name: "add_formatted",
    parameters: [c.int, c.string],
    result: c.int,
    variadic: "printf",
  },
});
const vec2 = { struct: ["f64", "f64"] } as const;
const { symbols: raw } = Deno.dlopen(LIBRARY, {
  dot: { parameters: [vec2, vec2], result: "f64" },
  make_vec2: { parameters: ["f64"], result: vec2 },
  make_vec3: { parameters: ["f64"], result: { struct: ["f64", "f64", "f64"] } },
  get_add: { parameters: [], result: "pointer" },
});
// Tuned by hand: Windows passes these two structs by address, and the others as four doubles.
const { symbols: tuned } = Deno.dlopen(LIBRARY, {
  dot: { parameters: ["f64", "f64", "f64", "f64"], result: "f64" },
  dotAt: { name: "dot", parameters: ["buffer", "buffer"], result: "f64" },
});
const BY_ADDRESS = Deno.build.os === "windows";

const COUNTING = sumOver((i): number => i);
const a = Vec2.create({ y: 2 }), b = Vec2.create({ x: 1, y: 3 });
const rawA = Float64Array.of(0, 2), rawB = Float64Array.of(1, 3);

compare("two 16-byte struct arguments", COUNTING + 6 * CALLS, {
  raw(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      rawA[0] = i;
      total += raw.dot(rawA, rawB);
    }
    return total;
  },
  tuned(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      rawA[0] = i;
      total += BY_ADDRESS
        ? tuned.dotAt(rawA, rawB)
        : tuned.dot(rawA[0], rawA[1], rawB[0], rawB[1]);
    }
    return total;
  },
  holdfast(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      a.x = i;
      total += lib.dot(a, b);
    }
    return total;
  },
  "holdfast, plain objects"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      total += lib.dot({ x: i, y: 2 }, { x: 1, y: 3 });
    }
    return total;
  },
});

compare("16-byte struct result", COUNTING, {
  raw(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      total += new DataView(raw.make_vec2(i).buffer).getFloat64(0, true);
    }
    return total;
  },
  holdfast(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += lib.make_vec2(i).x;
    return total;
  },
});

compare("24-byte struct result", COUNTING, {
  raw(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      total += new DataView(raw.make_vec3(i).buffer).getFloat64(0, true);
    }
    return total;
  },
  holdfast(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += lib.make_vec3(i).x;
    return total;
  },
});

const add = lib.get_add()!;
const rawAdd = new Deno.UnsafeFnPointer(raw.get_add() as never, {
  parameters: ["i32", "i32"],
  result: "i32",
});

compare("function pointer", COUNTING + CALLS, {
  raw(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += rawAdd.call(i, 1);
    return total;
  },
  holdfast(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += add(i, 1);
    return total;
  },
});

const addExtra = lib.add_variadic.with(c.int);

compare("variadic and errno", COUNTING + CALLS, {
  "holdfast, plain"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += lib.add(i, 1);
    return total;
  },
  "holdfast, variadic"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += addExtra(i, 1);
    return total;
  },
  "holdfast, errno"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      const { value, errno } = lib.add_errno(i, 1);
      total += value + errno;
    }
    return total;
  },
});

compare("inferred extras", COUNTING + CALLS, {
  "hoisted with"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += addExtra(i, 1);
    return total;
  },
  "holdfast, bigint"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += lib.add_variadic(i, 1n);
    return total;
  },
  "holdfast, cast"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      total += lib.add_variadic(i, c.cast(c.int, 1));
    }
    return total;
  },
});

const addFormatted = lib.add_formatted.with(c.int, c.double);
const FORMATS = Array.from("abcdefghijklmnop", (letter) => `%d${letter}%f`);

compare("checked format", COUNTING + CALLS, {
  "hoisted with"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += addFormatted(i, "%d %f", 1, i);
    return total;
  },
  "holdfast"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      total += lib.add_formatted(i, "%d %f", 1, i);
    }
    return total;
  },
  "holdfast, one of many formats"(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      total += lib.add_many_formats(i, FORMATS[i % FORMATS.length], 1, i);
    }
    return total;
  },
});
