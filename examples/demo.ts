// Real libraries through holders: zlib, SQLite and libc.
// deno task demo [file]
import { c, dlopen, ref } from "../mod.ts";

const WINDOWS = Deno.build.os === "windows";

/** Compresses and restores a file. zlib reads and writes the length through one pointer. */
function roundTripThroughZlib(original: Uint8Array): void {
  const Bytes = c.ptr(c.uchar), Length = c.number(c.ulong);
  const transform = {
    parameters: [Bytes, c.ptr(Length), Bytes, Length],
    result: c.int,
  } as const;
  using zlib = dlopen(WINDOWS ? "zlib1" : "z", {
    compressBound: { parameters: [Length], result: Length },
    compress: transform,
    uncompress: transform,
    zError: { parameters: [c.int], result: c.string },
  });
  const { compressBound, compress, uncompress, zError } = zlib.symbols;
  const check = (status: number): void => {
    if (status !== 0) throw new Error(`zlib failed: ${zError(status)}`);
  };

  const packed = new Uint8Array(compressBound(original.length));
  const packedLength = Length.holder(packed.length);
  check(compress(packed, packedLength, original, original.length));

  const restored = new Uint8Array(original.length);
  const restoredLength = Length.holder(restored.length);
  check(uncompress(restored, restoredLength, packed, packedLength.value));
  const same = restoredLength.value === original.length &&
    restored.every((byte, i): boolean => byte === original[i]);
  if (!same) throw new Error("zlib restored other bytes than it was given");
  console.log(
    `zlib:   ${original.length} bytes compressed to ${packedLength.value}, and restored intact`,
  );
}

/** SQLite hands out its handles through `sqlite3 **` and `sqlite3_stmt **`. */
function querySqlite(): void {
  const OK = 0, ROW = 100;
  const Db = c.ptr(c.opaque("sqlite3"));
  const Statement = c.ptr(c.opaque("sqlite3_stmt"));
  using sqlite = dlopen(WINDOWS ? "winsqlite3" : "sqlite3", {
    sqlite3_open: { parameters: [c.string, c.ptr(Db)], result: c.int },
    sqlite3_prepare_v2: {
      parameters: [Db, c.string, c.int, c.ptr(Statement), c.ptr(c.string)],
      result: c.int,
    },
    sqlite3_step: { parameters: [Statement], result: c.int },
    sqlite3_column_text: { parameters: [Statement, c.int], result: c.string },
    sqlite3_column_int64: { parameters: [Statement, c.int], result: c.int64 },
    sqlite3_errmsg: { parameters: [Db], result: c.string },
    sqlite3_finalize: { parameters: [Statement], result: c.int },
    sqlite3_close: { parameters: [Db], result: c.int },
  });
  const sql = sqlite.symbols;

  const dbOut = Db.holder();
  const opened = sql.sqlite3_open(":memory:", dbOut);
  using db = dbOut.value!.autoRelease(sql.sqlite3_close);
  const check = (status: number, expected: number): void => {
    if (status !== expected) {
      throw new Error(`SQLite failed: ${sql.sqlite3_errmsg(db)}`);
    }
  };
  check(opened, OK);

  const query = `
    WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 100)
    SELECT sqlite_version(), sum(i) FROM n`;
  const statementOut = Statement.holder();
  check(sql.sqlite3_prepare_v2(db, query, -1, statementOut, null), OK);
  using statement = statementOut.value!.autoRelease(sql.sqlite3_finalize);
  check(sql.sqlite3_step(statement), ROW);
  const version = sql.sqlite3_column_text(statement, 0);
  const total = sql.sqlite3_column_int64(statement, 1);
  console.log(`SQLite: version ${version} sums 1 to 100 as ${total}`);
}

/** libc completes a `struct tm`. */
function readCalendar(): void {
  const Tm = c.struct("tm", {
    tm_sec: c.int,
    tm_min: c.int,
    tm_hour: c.int,
    tm_mday: c.int,
    tm_mon: c.int,
    tm_year: c.int,
    tm_wday: c.int,
    tm_yday: c.int,
    tm_isdst: c.int,
    // Windows has neither of these, and leaves them alone.
    tm_gmtoff: c.long,
    tm_zone: c.string,
  });
  using libc = dlopen("c", {
    timegm: {
      name: WINDOWS ? "_mkgmtime64" : "timegm",
      parameters: [c.ptr(Tm)],
      result: c.time_t,
    },
  });
  const today = new Date();
  const tm = Tm.create({
    tm_year: today.getUTCFullYear() - 1900,
    tm_mon: today.getUTCMonth(),
    tm_mday: today.getUTCDate(),
  });
  libc.symbols.timegm(ref(tm));
  console.log(`libc:   it is day ${tm.tm_yday + 1} of ${tm.tm_year + 1900}`);
}

/** The least time, in nanoseconds a call, that `run` takes over several rounds. */
function fastest(run: (calls: number) => number): number {
  const calls = 20_000;
  let best = Infinity;
  for (let round = 0; round < 40; round++) {
    const start = performance.now();
    // 8 is 0.5 * 2 ** 4.
    if (run(calls) !== 4 * calls) {
      throw new Error("frexp gave a wrong exponent");
    }
    best = Math.min(best, performance.now() - start);
  }
  return best * 1e6 / calls;
}

/** Times `frexp(8, &exponent)` with a holder, and with a raw buffer. */
function compareWithBuffers(): void {
  const libm = WINDOWS
    ? "ucrtbase.dll"
    : Deno.build.os === "darwin"
    ? "libSystem.B.dylib"
    : "libm.so.6";
  const { frexp } = dlopen("m", {
    frexp: { parameters: [c.double, c.ptr(c.int)], result: c.double },
  }).symbols;
  const { frexp: rawFrexp } = Deno.dlopen(libm, {
    frexp: { parameters: ["f64", "buffer"], result: "f64" },
  }).symbols;
  const report = (kind: string, holder: number, buffer: number): void =>
    console.log(
      `speed:  a ${kind} holder is ${
        (buffer / holder).toFixed(1)
      }x as fast as a ${kind} buffer (${holder.toFixed(0)} ns against ${
        buffer.toFixed(0)
      } ns a call)`,
    );

  const holder = c.int.holder(), buffer = new Int32Array(1);
  report(
    "reused",
    fastest((calls): number => {
      let total = 0;
      for (let i = 0; i < calls; i++) {
        frexp(8, holder);
        total += holder.value;
      }
      return total;
    }),
    fastest((calls): number => {
      let total = 0;
      for (let i = 0; i < calls; i++) {
        rawFrexp(8, buffer);
        total += buffer[0];
      }
      return total;
    }),
  );
  report(
    "new",
    fastest((calls): number => {
      let total = 0;
      for (let i = 0; i < calls; i++) {
        const exponent = c.int.holder();
        frexp(8, exponent);
        total += exponent.value;
      }
      return total;
    }),
    fastest((calls): number => {
      let total = 0;
      for (let i = 0; i < calls; i++) {
        const exponent = new Int32Array(1);
        rawFrexp(8, exponent);
        total += exponent[0];
      }
      return total;
    }),
  );
}

/** Runs a part whose library the system may not have. */
function ifInstalled(title: string, part: () => void): void {
  try {
    part();
  } catch (error) {
    const lacking = /^Cannot open library (\S+); install it/.exec(
      (error as Error).message,
    );
    if (lacking === null) throw error;
    console.log(
      `${`${title}:`.padEnd(7)} left out, as this system lacks the library ${
        lacking[1]
      }`,
    );
  }
}

try {
  const file = Deno.readFileSync(
    Deno.args[0] ?? new URL("../README.md", import.meta.url),
  );
  ifInstalled("zlib", (): void => roundTripThroughZlib(file));
  ifInstalled("SQLite", querySqlite);
  readCalendar();
  compareWithBuffers();
} catch (error) {
  console.error(`demo: ${(error as Error).message}`);
  Deno.exit(1);
}
