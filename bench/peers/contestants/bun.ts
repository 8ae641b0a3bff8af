// bun:ffi. Where its manual gives several ways, the fastest.
import { createRequire } from "node:module";
import {
  type Entries,
  LIBRARY,
  makeArrays,
  makeTexts,
  multiply,
  PARTICLE_COUNT,
  readText,
  stringEntries,
  sumCharges,
  TEXT,
} from "../inputs.ts";
import {
  expect,
  OFFSETS,
  SQLITE_FLAGS,
  sqliteJob,
  STAT_SIZE,
  walkJob,
} from "../jobs.ts";

// Not an import: Deno type-checks this file.
const { CFunction, CString, dlopen, JSCallback, ptr, read, toArrayBuffer } =
  createRequire(import.meta.url)("bun:ffi");

const Binary = { args: ["i32", "i32"], returns: "i32" };

const { symbols } = dlopen(LIBRARY, {
  add: Binary,
  store_triple: { args: ["i32", "ptr"], returns: "void" },
  sum_ints: { args: ["ptr", "i32"], returns: "i32" },
  probe_text: { args: ["cstring", "i32"], returns: "i32" },
  text_at: { args: ["i32", "i32"], returns: "cstring" },
  node_at: { args: ["i32"], returns: "ptr" },
  get_subtract: { args: [], returns: "ptr" },
  apply: { args: ["function", "i32"], returns: "i32" },
  get_particles: { args: [], returns: "ptr" },
});
const { add, store_triple, sum_ints, probe_text, text_at, node_at, apply } =
  symbols;

/** Every row but those of structs by value, which bun:ffi lacks. */
export const entries: Entries = {
  scalar: () => (i) => add(i, i >> 3),
  out: () => {
    const out = new Int32Array(new ArrayBuffer(4));
    const address = ptr(out);
    return (i) => {
      store_triple(i & 0xffff, address);
      return out[0];
    };
  },
  "array-kept": () => {
    const arrays = makeArrays();
    const addresses = arrays.map((array) => ptr(array));
    return (i) => {
      arrays[i & 15][0] = i & 0xffff;
      return sum_ints(addresses[i & 15], 16);
    };
  },
  "array-typed": () => {
    const arrays = makeArrays();
    return (i) => {
      arrays[i & 15][0] = i & 0xffff;
      return sum_ints(arrays[i & 15], 16);
    };
  },
  ...stringEntries(
    (texts) => (i) => probe_text(texts[i & 255], i >> 8),
    (kind) => (i) => readText(text_at(kind, i & 255), i),
  ),
  // Here a kept buffer is faster than passing the string.
  "string-in-unicode": () => {
    const texts = makeTexts(TEXT.unicode);
    const encoder = new TextEncoder();
    const bytes = new Uint8Array(new ArrayBuffer(256));
    const address = ptr(bytes);
    const probe = dlopen(LIBRARY, {
      probe_text: { args: ["ptr", "i32"], returns: "i32" },
    }).symbols.probe_text;
    return (i) => {
      bytes[encoder.encodeInto(texts[i & 255], bytes).written] = 0;
      return probe(address, i >> 8);
    };
  },
  pointer: () => (i) => {
    const node = node_at(i & 1023);
    return read.i32(node, 0) + 2 * read.i32(node, 4);
  },
  "function-pointer": () => {
    const subtract = new CFunction({ ...Binary, ptr: symbols.get_subtract() });
    return (i) => subtract(i, i >> 3);
  },
  callback: () => {
    const callback = new JSCallback(multiply, Binary);
    return (i) => apply(callback.ptr, i);
  },
  "field-sum": () => () =>
    sumCharges(toArrayBuffer(symbols.get_particles(), 0, 16 * PARTICLE_COUNT)),
  sqlite: () => {
    const status = (...args: string[]): object => ({ args, returns: "i32" });
    const sqlite = dlopen("libsqlite3.so.0", {
      sqlite3_open_v2: status("cstring", "ptr", "i32", "ptr"),
      sqlite3_prepare_v2: status("ptr", "cstring", "i32", "ptr", "ptr"),
      sqlite3_bind_int: status("ptr", "i32", "i32"),
      sqlite3_bind_text: status("ptr", "i32", "cstring", "i32", "i64_fast"),
      sqlite3_bind_double: status("ptr", "i32", "f64"),
      sqlite3_step: status("ptr"),
      sqlite3_reset: status("ptr"),
      sqlite3_column_int: { args: ["ptr", "i32"], returns: "i32" },
      sqlite3_column_text: { args: ["ptr", "i32"], returns: "cstring" },
      sqlite3_column_double: { args: ["ptr", "i32"], returns: "f64" },
      sqlite3_finalize: status("ptr"),
      sqlite3_close: status("ptr"),
    }).symbols;
    const bindText = sqlite.sqlite3_bind_text;
    const out = new BigUint64Array(1);
    const opened = (status: number): number => {
      expect(status);
      return Number(out[0]);
    };
    return sqliteJob<number, number>({
      open: (path) =>
        opened(sqlite.sqlite3_open_v2(path, out, SQLITE_FLAGS, null)),
      prepare: (database, sql) =>
        opened(sqlite.sqlite3_prepare_v2(database, sql, -1, out, null)),
      bindInt: sqlite.sqlite3_bind_int,
      bindText: (statement, index, text) =>
        bindText(statement, index, text, -1, -1),
      bindDouble: sqlite.sqlite3_bind_double,
      step: sqlite.sqlite3_step,
      reset: sqlite.sqlite3_reset,
      columnInt: sqlite.sqlite3_column_int,
      columnText: sqlite.sqlite3_column_text,
      columnDouble: sqlite.sqlite3_column_double,
      finalize: sqlite.sqlite3_finalize,
      close: sqlite.sqlite3_close,
    });
  },
  walk: () => {
    const { opendir, readdir, stat, closedir } = dlopen("libc.so.6", {
      opendir: { args: ["cstring"], returns: "ptr" },
      readdir: { args: ["ptr"], returns: "ptr" },
      stat: { args: ["cstring", "ptr"], returns: "i32" },
      closedir: { args: ["ptr"], returns: "i32" },
    }).symbols;
    const fields = new DataView(new ArrayBuffer(STAT_SIZE));
    const address = ptr(fields);
    return walkJob<number>({
      opendir,
      nextName: (stream) => {
        const entry = readdir(stream);
        return entry === null ? null : new CString(entry + OFFSETS.name);
      },
      stat: (path) => stat(path, address),
      mode: () => fields.getUint32(OFFSETS.mode, true),
      size: () => Number(fields.getBigInt64(OFFSETS.size, true)),
      closedir,
    });
  },
};
