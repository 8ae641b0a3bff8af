// Each table is opened by Deno and by us, and both are given the same values.
import {
  assert,
  assertEquals,
  assertRejects,
  assertStrictEquals,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import * as fc from "fast-check";
import { c, dlopen } from "@holdfast/ffi";
import { blocking } from "../../src/lifetime/calls.ts";
import {
  coldAndHot,
  fixture,
  libraryFileName,
  POSIX,
  runScript,
} from "../support/mod.ts";

const PATH = fixture("declaring");
const { UnsafePointer } = Deno;

type Loose = (...args: unknown[]) => unknown;

const NUMBERS = [
  "bool",
  "i8",
  "u8",
  "i16",
  "u16",
  "i32",
  "u32",
  "i64",
  "u64",
  "isize",
  "usize",
  "f32",
  "f64",
] as const;
const ADDRESSES = ["pointer", "function", "buffer"] as const;
const EIGHT = Array<"i64">(8).fill("i64");

const bytes = new Uint8Array(32);
const gone = new Uint8Array(8);
gone.buffer.transfer();

// deno-fmt-ignore
const VALUES: unknown[] = [
  0, 1, -1, 127, 128, 255, 256, -129, 65535, 65536, -32769, 2 ** 31 - 1, 2 ** 31, -(2 ** 31), -(2 ** 31) - 1,
  2 ** 32 - 1, 2 ** 32, 2 ** 40 + 3, -(2 ** 40) - 3, 2 ** 53 + 2, 2 ** 63, 2 ** 64, -(2 ** 63), -(2 ** 70),
  0.1, 1.5, -1.5, -0.5, 1e300, NaN, Infinity, -Infinity,
  0n, -1n, 2n ** 63n, 2n ** 64n + 5n, -(2n ** 63n) - 1n, true, false, null, undefined, "1", {}, [], () => {},
  bytes, bytes.subarray(3), bytes.buffer, new DataView(bytes.buffer, 5), new Float64Array(bytes.buffer, 8),
  new Uint8Array(0), new ArrayBuffer(0), gone, new Uint8Array(new SharedArrayBuffer(8)), new SharedArrayBuffer(8),
  UnsafePointer.of(bytes), UnsafePointer.create(2n ** 64n - 1n), Object.create(null),
];

/** A value in a form that can be compared. */
function plain(value: unknown): unknown {
  const isPointer = typeof value === "object" && value !== null &&
    Object.getPrototypeOf(value) === null;
  return isPointer
    ? { address: UnsafePointer.value(value as Deno.PointerValue) }
    : value;
}

function outcome(call: () => unknown) {
  try {
    return plain(call());
  } catch (error) {
    return { thrown: (error as Error).name };
  }
}

/** `Reflect.apply` on a fresh symbol never becomes a fast call, so this is Deno's cold path. */
function withDeno<T>(
  definition: Deno.ForeignFunction,
  use: (f: Loose) => T,
): T {
  const library = Deno.dlopen(PATH, { f: definition });
  try {
    return use((...args) => Reflect.apply(library.symbols.f, undefined, args));
  } finally {
    library.close();
  }
}

function named(prefix: string, type: string) {
  return `${prefix}_${
    type === "function" || type === "buffer" ? "pointer" : type
  }`;
}

describe("Deno's type names", () => {
  for (const type of [...NUMBERS, ...ADDRESSES]) {
    const echo = {
      name: named("echo", type),
      parameters: [type],
      result: type,
    };
    const late = {
      name: named("late", type),
      parameters: [...EIGHT, type],
      result: type,
    };
    const expected = () =>
      withDeno(echo, (f) => VALUES.map((value) => outcome(() => f(value))));

    it(`"${type}" takes and gives what it does in Deno, cold and hot`, () => {
      using library = dlopen(PATH, { echo });
      const f = library.symbols.echo as Loose, wanted = expected();
      coldAndHot(
        () =>
          assertEquals(VALUES.map((value) => outcome(() => f(value))), wanted),
        f,
      );
      assertEquals(blocking.depth, 0);
    });

    it(`"${type}" is the same on every route to C`, async () => {
      const wanted = expected();
      for (const portable of [false, true]) {
        using library = dlopen(PATH, {
          late: { ...late, errno: true },
          waiting: { ...echo, nonblocking: true },
          both: { ...late, nonblocking: true, errno: !portable },
        }, { portable });
        const symbols = library.symbols as Record<string, Loose>;
        const eight = [1, 1, 1, 1, 1, 1, 1, 1];
        const unwrap = (got: unknown) => (got as { value: unknown }).value;
        const settle = (promise: unknown) =>
          (promise as Promise<unknown>).then(
            plain,
            ({ name }) => ({ thrown: name }),
          );
        assertEquals(
          VALUES.map((value) =>
            outcome(() => unwrap(symbols.late(...eight, value)))
          ),
          wanted,
        );
        assertEquals(
          await Promise.all(
            VALUES.map((value) => settle(symbols.waiting(value))),
          ),
          wanted,
        );
        assertEquals(
          await Promise.all(
            VALUES.map((value) =>
              settle(
                (symbols.both(...eight, value) as Promise<unknown>).then(
                  portable ? undefined : unwrap,
                ),
              )
            ),
          ),
          wanted,
        );
      }
    });

    if (type === "buffer") continue;
    it(`"${type}" goes through either kind of callback`, () => {
      const signature = { parameters: [type], result: type };
      const name = named("relay", type), wanted = expected();
      const theirs = new Deno.UnsafeCallback(signature, (x) => x as never);
      for (const portable of [false, true]) {
        using library = dlopen(PATH, {
          raw: { name, parameters: ["function", type], result: type },
          ours: { name, parameters: [c.fn(signature), type], result: type },
        }, { portable });
        const { raw, ours } = library.symbols as Record<string, Loose>;
        assertEquals(
          VALUES.map((value) => outcome(() => raw(theirs.pointer, value))),
          wanted,
        );
        assertEquals(
          VALUES.map((value) => outcome(() => ours((x: unknown) => x, value))),
          wanted,
        );
      }
      theirs.close();
    });
  }

  it("convert any number to 64 bits as Deno does", async () => {
    const numbers = await fc.sample(
      fc.oneof(
        fc.double(),
        fc.maxSafeInteger(),
        fc.double({ min: -(2 ** 65), max: 2 ** 65 }),
      ),
      { seed: 5, numRuns: 1000 },
    );
    for (const type of ["i64", "u64"] as const) {
      const echo = { name: `echo_${type}`, parameters: [type], result: type };
      using library = dlopen(PATH, { echo });
      const f = library.symbols.echo as Loose;
      const wanted = withDeno(echo, (theirs) => numbers.map((n) => theirs(n)));
      coldAndHot(() => assertEquals(numbers.map((n) => f(n)), wanted), f);
    }
  });

  it("mix with descriptors in one signature", () => {
    using library = dlopen(PATH, {
      add_length: { parameters: ["buffer", c.inout(c.int)], result: "i32" },
      sum_list: { parameters: [c.ptr(c.int), "usize"], result: c.int },
    });
    assertEquals(library.symbols.add_length(Uint8Array.of(65, 66, 0), 1), [
      65,
      3,
    ]);
    assertEquals(library.symbols.sum_list(c.int.holder(7), 1n), 7);
  });

  it("serve as the extras of a variadic function", () => {
    using libc = dlopen(POSIX, {
      snprintf: {
        parameters: ["buffer", "usize", c.string],
        result: "i32",
        variadic: true,
      },
    });
    const out = new Uint8Array(40);
    const length = libc.symbols.snprintf.with("u8", "f32", "buffer", "i64")(
      out,
      40n,
      "%d %.1f %s %ld",
      300,
      2.5,
      Uint8Array.of(120, 0),
      -4n,
    );
    assertEquals(
      new TextDecoder().decode(out.subarray(0, length)),
      "44 2.5 x -4",
    );
  });

  it("say what to do about a value of the other kind", () => {
    using library = dlopen(PATH, {
      echo_pointer: { parameters: ["pointer"], result: "pointer" },
    });
    const echo = library.symbols.echo_pointer as Loose;
    assertThrows(() => echo(c.int.holder()), TypeError, "pass its .native");
    assertThrows(
      () => echo(bytes),
      TypeError,
      'Cannot call echo_pointer: argument 1 (pointer) must be a Deno.PointerValue, not a Uint8Array of length 32; declare it as "buffer"',
    );
  });

  it("are checked when they are declared", () => {
    const declare = (entry: unknown) => () =>
      dlopen(PATH, { add: entry as never });
    const taking = (type: unknown) =>
      declare({ parameters: [type], result: "void" });
    assertThrows(
      taking("int"),
      TypeError,
      "parameter 1 must be a descriptor or one of Deno's names",
    );
    assertThrows(taking("void"), TypeError, "is void");
    assertThrows(taking({ struct: [] }), TypeError, "at least one type");
    assertThrows(
      taking({ struct: ["i8", { struct: [c.int] }] }),
      TypeError,
      "field 1 of field 2 of parameter 1",
    );
    assertThrows(declare({ type: "void" }), TypeError, "other than void");
    assertThrows(declare({ type: c.int }), TypeError, "{ variable: type }");
  });
});

const PAIR = { struct: ["i32", "i32"] } as const;
const STRUCTS: Record<string, [Deno.NativeStructType, number]> = {
  Pair: [PAIR, 8],
  Mixed: [{ struct: ["i64", "f64"] }, 16],
  Floats: [{ struct: ["f32", "f32", "f32"] }, 12],
  Odd: [{ struct: ["u8", "bool", "i8"] }, 3],
  Nested: [{ struct: [PAIR, "pointer", "f64"] }, 24],
  Large: [{ struct: Array(12).fill("u64") }, 96],
};

describe("Deno's { struct }", () => {
  for (const [name, [type, size]] of Object.entries(STRUCTS)) {
    it(`passes and returns ${name} as Deno does`, async () => {
      const bump = { name: `bump_${name}`, parameters: [type], result: type };
      const fresh = () =>
        Uint8Array.from({ length: size + 8 }, (_, i) => i + 1);
      const views = (data: Uint8Array) => [
        data,
        data.subarray(8),
        data.buffer,
        new DataView(data.buffer, 3),
        new Uint16Array(data.buffer, 2, Math.ceil(size / 2)),
        null,
        {},
        1,
      ];
      const data = fresh(), given = views(data);
      // On Windows, Deno lets C change the caller's copy of a struct of 3 bytes.
      const wanted = withDeno(
        bump,
        (f) => given.map((_, i) => outcome(() => f(views(fresh())[i]))),
      );
      for (const portable of [false, true]) {
        using library = dlopen(PATH, {
          bump,
          later: { ...bump, nonblocking: true },
        }, { portable });
        const f = library.symbols.bump as Loose;
        coldAndHot(
          () =>
            assertEquals(given.map((value) => outcome(() => f(value))), wanted),
          f,
        );
        assertEquals(await library.symbols.later(data), wanted[0]);
        assertEquals(library.symbols.bump(data).buffer.byteLength, size);
      }
    });
  }

  it("refuses a buffer that is too short, which Deno would overrun", () => {
    using library = dlopen(PATH, {
      sum: { parameters: [PAIR], result: "i32" },
    });
    const { sum } = library.symbols;
    coldAndHot(() => {
      assertEquals(sum(Int32Array.of(1, 2)), 3);
      assertThrows(
        () => sum(new Uint8Array(7)),
        RangeError,
        "at least 8 bytes, not 7",
      );
      assertThrows(() => sum(gone), RangeError, "not 0");
    }, sum);
  });
});

describe("a table written for Deno", () => {
  it("has the same statics, as they were at the start", () => {
    const table = Object.fromEntries(
      [...NUMBERS, ...ADDRESSES].map((
        type,
      ) => [type, { name: named("static", type), type }]),
    );
    const theirs = Deno.dlopen(PATH, table);
    const ours = dlopen(PATH, table);
    ours.call("count_up");
    ours.close();
    assertEquals(
      Object.values(ours.symbols).map(plain),
      Object.values(theirs.symbols).map(plain),
    );
    theirs.close();
  });

  it("has null for what is optional and missing, and reports the rest", () => {
    using library = dlopen(PATH, {
      absent: { parameters: [], result: "void", optional: true },
      unset: { type: "i32", optional: true },
      static_i8: { type: "i8", optional: true },
    });
    assertEquals({ ...library.symbols }, {
      absent: null,
      unset: null,
      static_i8: -8,
    });
    assertThrows(
      () => dlopen(PATH, { unset: { type: "i32" } }),
      Error,
      "unset",
    );
    using lenient = dlopen(PATH, { unset: { type: "i32" } }, {
      allowMissing: true,
    });
    assertThrows(
      () => lenient.symbols.unset,
      Error,
      "Cannot find the symbol unset",
    );
  });

  it("may have the keys that Deno ignores", () => {
    const add = {
      parameters: ["i32", "i32"],
      result: "i32",
      callback: true,
      name: null as never,
    } as const;
    using library = dlopen(PATH, { add });
    assertStrictEquals(library.symbols.add(1, 2), 3);
  });

  it("throws after close, where Deno would crash", async () => {
    const add = {
      name: "add",
      parameters: ["i32", "i32"],
      result: "i32",
    } as const;
    const library = dlopen(PATH, { add, later: { ...add, nonblocking: true } });
    const { add: now, later } = library.symbols;
    coldAndHot(() => assertEquals(now(1, 2), 3));
    library.close();
    assertThrows(() => now(1, 2), TypeError, "has been closed");
    await assertRejects(() => later(1, 2), TypeError, "has been closed");
  });

  it("can be closed by an UnsafeCallback while C is running", async () => {
    const { stdout, stderr } = await runScript(`
      import { dlopen } from "@holdfast/ffi";
      for (const stored of [false, true]) {
        const { symbols, close } = dlopen(${JSON.stringify(PATH)}, {
          add: { parameters: ["i32", "i32"], result: "i32" },
          call_twice: { parameters: ["function", "i32"], result: "i32" },
          store_callback: { parameters: ["function"], result: "void" },
          call_stored: { parameters: ["i32"], result: "i32" },
        });
        const { pointer } = new Deno.UnsafeCallback({ parameters: ["i32"], result: "i32" }, (x) => {
          const next = x === 0 ? symbols.add(x, 1) : x + 1;
          close();
          return next;
        });
        symbols.store_callback(pointer);
        console.log(stored ? symbols.call_stored(5) : symbols.call_twice(pointer, 0));
        await null;
      }`);
    assertEquals([stdout, stderr], ["3\n7\n", ""]);
  });

  it("keeps the memory of a nonblocking call alive", async () => {
    const { stdout, stderr } = await runScript(
      `
      import { dlopen } from "@holdfast/ffi";
      import { collectGarbage } from "test-support";
      const first = { name: "slow_sum_bytes", result: "u32", nonblocking: true };
      const { symbols } = dlopen(${JSON.stringify(fixture("lifetime"))}, {
        buffer: { ...first, parameters: ["buffer", "buffer", "usize"] },
        framed: { ...first, parameters: ["buffer", "buffer", "usize"], errno: true },
        pointer: { ...first, parameters: ["buffer", "pointer", "usize"] },
      });
      // C reads only once this is opened.
      const gate = new Int32Array(1);
      // So large that freeing it unmaps it.
      const temporary = () => new Uint8Array(1 << 26).fill(7, 0, 1);
      const calls = [
        symbols.buffer(gate, temporary(), 1),
        symbols.framed(gate, temporary(), 1).then(({ value }) => value),
        symbols.pointer(gate, Deno.UnsafePointer.of(temporary()), 1),
      ];
      await collectGarbage();
      Atomics.store(gate, 0, 1);
      console.log((await Promise.all(calls)).join());`,
      { flags: ["-A"] },
    );
    assertEquals([stdout, stderr], ["7,7,7\n", ""]);
  });

  it("runs with permission for its one file", async () => {
    const program = `
      import { dlopen as holdfast } from "@holdfast/ffi";
      const dlopen = Deno.args[0] === "deno" ? Deno.dlopen : holdfast;
      const pair = { struct: ["i32", "i32"] };
      const nested = { struct: [pair, "pointer", "f64"] };
      const { symbols } = dlopen("./${libraryFileName("declaring")}", {
        add64: { parameters: ["i64", "i64"], result: "i64" },
        sum_list: { parameters: ["buffer", "usize"], result: "i32", nonblocking: true },
        echo_pointer: { parameters: ["pointer"], result: "pointer" },
        bump_Pair: { parameters: [pair], result: pair },
        bump_Nested: { parameters: [nested], result: nested, nonblocking: true },
        static_u8: { type: "u8" },
        static_pointer: { type: "pointer" },
      });
      console.log(
        symbols.add64(2 ** 40, 1n), await symbols.sum_list(Int32Array.of(1, 2), 2),
        symbols.echo_pointer(symbols.static_pointer), symbols.static_u8,
        symbols.bump_Pair(new Uint8Array(8)), await symbols.bump_Nested(new ArrayBuffer(24)),
      );`;
    const options = {
      flags: [`--allow-ffi=${PATH}`],
      cwd: PATH.replace(/[^/]*$/, ""),
    };
    const theirs = await runScript(program, { ...options, args: ["deno"] });
    assertStringIncludes(theirs.stdout, "1099511627777n 3");
    assertEquals(await runScript(program, options), theirs);
  });

  it("gives no wrong value where libffi would", async () => {
    const program = `
      import { dlopen } from "@holdfast/ffi";
      const { symbols } = dlopen(${JSON.stringify(PATH)}, {
        crowded: { parameters: ["i64", "i64", "i64", "i64", "i64", "f64", { struct: ["i64", "f64"] }], result: "f64" },
      });
      console.log(symbols.crowded(1, 1, 1, 1, 1, 0.5, Float64Array.of(0, 100)));`;
    assertEquals((await runScript(program)).stdout, "105.5\n");
    const { stdout, stderr } = await runScript(program, {
      flags: [`--allow-ffi=${PATH}`],
    });
    assert(
      stdout === "105.5\n" || stderr.includes("--allow-ffi"),
      stdout + stderr,
    );
  });
});
