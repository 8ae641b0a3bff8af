import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, dlopen } from "../../mod.ts";
import { blocking } from "../../src/lifetime/calls.ts";
import { scratch } from "../../src/memory/scratch.ts";
import { MAILBOX } from "../../src/platform/thunks/frame.ts";
import { loadThunks } from "../../src/platform/thunks/load.ts";
import { coldAndHot, compileLibrary, fixture } from "../support/mod.ts";
import { Unary } from "./support.ts";

const PATH = fixture("exits");
const PROCEED = { parameters: [Unary, c.int], result: c.int } as const;
const Proceed = c.fn(PROCEED);

const { symbols: lib } = dlopen(PATH, {
  plain: { ...PROCEED, name: "proceed" },
  proceed: { ...PROCEED, unwind: true },
  withErrno: { ...PROCEED, name: "proceed", unwind: true, errno: true },
  proceed_to_text: {
    prototype: "const char *proceed_to_text(int (*)(int), int, const char *)",
    unwind: true,
  },
  proceed_kept: { parameters: ["i32"], result: "i32", unwind: true },
  keep: { parameters: [Unary], result: c.void },
  proceed_on_thread: { parameters: [Unary], result: c.void, unwind: true },
  address: "void *get_proceed(void)",
  take_steps: "int take_steps(void)",
});
const { symbols: raw } = Deno.dlopen(PATH, {
  proceed_kept: { parameters: ["i32"], result: "i32" },
});

const failure = new Error("no good");
const fail = (): number => {
  throw failure;
};

/** Checks that `call` throws the failure, and that C went on `steps` times. */
function assertFails(call: () => unknown, steps: number) {
  lib.take_steps();
  const { top } = scratch, { depth } = blocking;
  assertEquals(assertThrows(call), failure);
  assertEquals([lib.take_steps(), scratch.top, blocking.depth], [
    steps,
    top,
    depth,
  ]);
}

describe("a call with unwind", () => {
  it("is as any other while nothing throws", () =>
    coldAndHot(() => assertEquals(lib.proceed((x) => x + 1, 2), 3)));

  it("abandons C when a callback throws, as one without does not", () => {
    const call = () => lib.proceed(fail, 1);
    coldAndHot(() => assertFails(call, 0), call, lib.proceed);
    assertFails(() => lib.plain(fail, 1), 1);
    assertFails(() => lib.withErrno(fail, 1), 0);
  });

  it("abandons C when a callback returns a wrong value", () => {
    lib.take_steps();
    assertThrows(() => lib.proceed(() => 0.5, 1), TypeError);
    assertEquals(lib.take_steps(), 0);
  });

  it("reads no stale result, and gives back its slots", () => {
    assertEquals(lib.proceed_to_text((x) => x, 1, "text"), "text");
    for (let i = 0; i < 3000; i++) {
      assertFails(() => lib.proceed_to_text(fail, i, "text"), 0);
    }
    let releases = 0;
    using owning = dlopen(PATH, {
      proceed_to_text: {
        parameters: [Unary, c.int, c.string],
        result: c.owned(c.string, () => void releases++),
        unwind: true,
      },
    });
    owning.symbols.proceed_to_text((x) => x, 1, "text");
    assertFails(() => owning.symbols.proceed_to_text(fail, 1, "text"), 0);
    assertEquals(releases, 1);
  });

  it("runs the releases that waited for it", () => {
    const events: string[] = [];
    const owner = lib.address()!.cast(c.char).autoRelease(() =>
      void events.push("released")
    );
    assertFails(() =>
      lib.proceed(() => {
        owner[Symbol.dispose]();
        events.push("disposed");
        return fail();
      }, 1), 0);
    assertEquals(events, ["disposed", "released"]);
  });

  it("leaves nested calls to their own flags", () => {
    assertFails(() => lib.proceed(() => lib.plain(fail, 1), 1), 1);
    assertFails(() => lib.plain(() => lib.proceed(fail, 1), 1), 1);
    assertFails(() => lib.proceed(() => lib.proceed(fail, 1), 1), 0);
    const recovering = () => {
      assertFails(() => lib.plain(fail, 1), 1);
      assertFails(() => lib.proceed(fail, 1), 0);
      return 7;
    };
    assertEquals([lib.proceed(recovering, 1), lib.take_steps()], [7, 1]);
    assertFails(() => lib.proceed(() => recovering() + fail(), 1), 0);
  });

  it("waits for a callback that made a call of Deno's", () => {
    using inner = Unary.callback(fail);
    lib.keep(inner);
    const between = () => void (got = raw.proceed_kept(1));
    let got: number | undefined;
    coldAndHot(() => {
      got = undefined;
      assertFails(() => lib.proceed(() => (between(), 5), 1), 1);
      assertEquals(got, 0);
    }, between);
  });

  it("never crosses a callback of Deno's", () => {
    using inner = Unary.callback(fail);
    lib.keep(inner);
    const between = new Deno.UnsafeCallback(
      { parameters: ["i32"], result: "i32" },
      (x) => raw.proceed_kept(x),
    );
    using direct = dlopen(PATH, {
      proceed: { parameters: ["function", "i32"], result: "i32", unwind: true },
    });
    const call = () => direct.symbols.proceed(between.pointer, 1);
    coldAndHot(() => assertFails(call, 2), call, between.callback);
    between.close();
  });

  it("leaves other threads alone", async () => {
    const { promise, resolve } = Promise.withResolvers();
    using callback = Unary.callback(fail, {
      threadSafe: true,
      onError: resolve,
    });
    lib.take_steps();
    lib.proceed_on_thread(callback);
    assertEquals(await promise, failure);
    while (lib.take_steps() === 0) await new Promise((r) => setTimeout(r, 1));
  });

  it("works whatever the program has done to stack traces", () => {
    const { stackTraceLimit } = Error, prepare = () => "";
    Object.assign(Error, { stackTraceLimit: 0, prepareStackTrace: prepare });
    try {
      assertFails(() => lib.proceed(fail, 1), 0);
      assertEquals([
        Error.stackTraceLimit,
        Reflect.get(Error, "prepareStackTrace"),
      ], [0, prepare]);
    } finally {
      Object.assign(Error, { stackTraceLimit, prepareStackTrace: undefined });
    }
  });

  it("can be a function pointer, or have only Deno's types", () => {
    const proceed = c.fn({ ...PROCEED, unwind: true }).from(lib.address()!);
    assertFails(() => proceed(fail, 1), 0);
    using callback = Unary.callback(fail);
    lib.keep(callback);
    assertFails(() => lib.proceed_kept(1), 0);
  });

  it("is refused where it cannot be done", () => {
    const open = (flags: object, options = {}) => () =>
      dlopen(PATH, { proceed: { ...PROCEED, ...flags } }, options);
    assertThrows(
      open({ unwind: true, nonblocking: true }),
      TypeError,
      "only a blocking call",
    );
    assertThrows(open({ unwind: 1 }), TypeError, "true or false");
    assertThrows(
      open({ unwind: true }, { portable: true }),
      TypeError,
      "drop unwind",
    );
    assertThrows(
      open({}, { unwind: true, portable: true }),
      TypeError,
      "drop unwind",
    );
  });
});

describe("the option unwind", () => {
  it("is the default of all that blocks", async () => {
    using all = dlopen(PATH, {
      proceed: PROCEED,
      plain: { ...PROCEED, name: "proceed", unwind: false },
      slow: { ...PROCEED, name: "proceed", nonblocking: true },
      get_proceed: { parameters: [], result: Proceed },
      put_proceed: { parameters: [c.out(Proceed)], result: c.void },
    }, { unwind: true });
    const { proceed, plain, slow, get_proceed, put_proceed } = all.symbols;
    assertFails(() => proceed(fail, 1), 0);
    assertFails(() => plain(fail, 1), 1);
    assertFails(() => get_proceed()!(fail, 1), 0);
    assertFails(() => put_proceed()[0]!(fail, 1), 0);
    assertFails(() => Proceed.from(lib.address()!)(fail, 1), 1);
    assertFails(
      () =>
        all.call("proceed", {
          returning: c.int,
          taking: [Unary, c.int],
          as: [fail, 1],
        }),
      0,
    );
    await assertRejects(() => slow(fail, 1), Error, "no good");
    assertEquals(lib.take_steps(), 1);
  });
});

describe("a landing", () => {
  it("restores every register that C expects to keep", () => {
    const each = (count: number, line: (i: number) => string) =>
      Array.from({ length: count }, (_, i) => line(i)).join("\n");
    const numbered = (prefix: string, from: number, to: number) =>
      Array.from({ length: to - from + 1 }, (_, i) => prefix + (from + i));
    const arm = Deno.build.arch === "aarch64";
    const registers = arm
      ? [...numbered("x", 19, 28), ...numbered("d", 8, 15)]
      : [
        "rbx",
        "rsi",
        "rdi",
        ...numbered("r", 12, 15),
        ...numbered("xmm", 6, 15),
      ];
    const spoil = (name: string) =>
      arm
        ? name[0] === "x" ? `mov ${name}, #0` : `fmov ${name}, xzr`
        : `${name[0] === "x" ? "pxor" : "xor"} %%${name}, %%${name}`;
    const path = compileLibrary(
      `void *volatile *mailbox_landing, *landing;
       volatile long long integers[12];
       volatile double doubles[12];
       void (*volatile stub)(void);
       int went_on;
       void dispatch(void) { *mailbox_landing = landing; }
       static void spoil(void *frame) {
         ${
        registers.map((r) => `__asm__ volatile("${spoil(r)}" ::: "${r}");`)
          .join("\n")
      }
         stub();
         went_on = 1;
       }
       int count_lost(void (*call)(void **, void *, void (*)(void *)), void *box, void (*given)(void)) {
         mailbox_landing = box, stub = given;
         for (int i = 0; i < 12; i++) integers[i] = doubles[i] = i + 1;
         ${
        each(12, (i) =>
          `long long i${i} = integers[${i}]; double d${i} = doubles[${i}];`)
      }
         call(&landing, 0, spoil);
         return went_on ${
        each(12, (i) => `+ (i${i} != ${i + 1}) + (d${i} != ${i + 1})`)
      };
       }`,
      { flags: ["-O2"] },
    );
    const library = Deno.dlopen(path, {
      count_lost: { parameters: ["u64", "u64", "u64"], result: "i32" },
      dispatch: { type: "pointer" },
    });
    const thunks = loadThunks()!, { value, of } = Deno.UnsafePointer;
    const mailbox = new BigUint64Array(MAILBOX.size / 8),
      address = value(of(mailbox));
    mailbox[MAILBOX.thread / 8] = thunks.bind("holdfast_thread", {
      parameters: [],
      result: "u64",
    })();
    mailbox[MAILBOX.stackSize / 8] = -1n;
    mailbox[MAILBOX.dispatcher / 8] = value(library.symbols.dispatch);
    const lost = library.symbols.count_lost(
      thunks.addressOf("holdfast_call_unwind"),
      address + BigInt(MAILBOX.landing),
      thunks.createStub(0n, 0, 0, address),
    );
    library.close();
    assertEquals([lost, mailbox[MAILBOX.landing / 8]], [0, 0n]);
  });
});
