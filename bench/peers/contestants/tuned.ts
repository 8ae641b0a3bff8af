// The best that Deno's own API allows for each row, with no machine code.
// docs/benchmarks.md says what each form leaves unchecked.
import {
  type Entries,
  IS_X64,
  LIBRARY,
  makeArrays,
  makePoints,
  multiply,
  PARTICLE_COUNT,
  readText,
  type Step,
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
import { entries as usual } from "./raw.ts";
import { sqliteTable } from "./sqlite_table.ts";
import {
  addressOf,
  locate,
  readShortText,
  TEXT_ADDRESS,
  window,
  writeText,
} from "./tuned_memory.ts";

const Binary = { parameters: ["i32", "i32"], result: "i32" } as const;

const { symbols } = Deno.dlopen(LIBRARY, {
  store_triple: { parameters: ["i32", "usize"], result: "void" },
  sum_ints: { parameters: ["usize", "i32"], result: "i32" },
  probe_text: { parameters: ["usize", "i32"], result: "i32" },
  text_at: { parameters: ["i32", "i32"], result: "usize" },
  // The ABI passes this struct as its two fields.
  weigh_point: { parameters: ["f64", "f64"], result: "f64" },
  make_point: { parameters: ["i32"], result: { struct: ["f64", "f64"] } },
  // x86-64 passes the address of a large result as a first argument.
  make_vector: { parameters: ["usize", "i32"], result: "void" },
  node_at: { parameters: ["i32"], result: "usize" },
  apply: { parameters: ["usize", "i32"], result: "i32" },
  get_particles: { parameters: [], result: "pointer" },
});

function vectorThroughHiddenPointer(): Step {
  const result = new Float64Array(new ArrayBuffer(24));
  const address = addressOf(result);
  return (i) => {
    symbols.make_vector(address, i & 0xffff);
    return 2 * result[0] + 4 * result[1] + 8 * result[2];
  };
}

/** Every row. Where Deno offers nothing faster, it is the usual form. */
export const entries: Entries = {
  ...usual,
  out: () => {
    const out = new Int32Array(new ArrayBuffer(4));
    const address = addressOf(out);
    return (i) => {
      symbols.store_triple(i & 0xffff, address);
      return out[0];
    };
  },
  "array-kept": () => {
    const arrays = makeArrays();
    const addresses = BigUint64Array.from(arrays, addressOf);
    return (i) => {
      arrays[i & 15][0] = i & 0xffff;
      return symbols.sum_ints(addresses[i & 15], 16);
    };
  },
  ...stringEntries(
    (texts) => (i) => {
      writeText(texts[i & 255]);
      return symbols.probe_text(TEXT_ADDRESS, i >> 8);
    },
    (kind) =>
      kind === TEXT.long
        ? usual["string-out-1k"]!()
        : (i) =>
          readText(readShortText(locate(symbols.text_at(kind, i & 255))), i),
  ),
  "struct-in-view": () => {
    const point = new Float64Array([0, 0.5]);
    return (i) => {
      point[0] = i & 0xffff;
      return symbols.weigh_point(point[0], point[1]);
    };
  },
  "struct-in-object": () => {
    const points = makePoints();
    return (i) => {
      const { x, y } = points[i & 255];
      return symbols.weigh_point(x, y);
    };
  },
  "struct-out-16": () => {
    const point = new Float64Array(2);
    const bytes = new Uint8Array(point.buffer);
    return (i) => {
      bytes.set(symbols.make_point(i & 0xffff));
      return 2 * point[0] + 4 * point[1];
    };
  },
  ...IS_X64 ? { "struct-out-24": vectorThroughHiddenPointer } : {},
  pointer: () => (i) => {
    const index = locate(symbols.node_at(i & 1023)) >> 2;
    return window.words[index] + 2 * window.words[index + 1];
  },
  callback: () => {
    const callback = new Deno.UnsafeCallback(Binary, multiply);
    const address = Deno.UnsafePointer.value(callback.pointer);
    return (i) => symbols.apply(address, i);
  },
  "field-sum": () => () =>
    sumCharges(
      Deno.UnsafePointerView.getArrayBuffer(
        symbols.get_particles()!,
        16 * PARTICLE_COUNT,
      ),
    ),
  sqlite: () => {
    const sqlite =
      Deno.dlopen("libsqlite3.so.0", sqliteTable("usize", "usize")).symbols;
    const out = new BigUint64Array(1);
    return sqliteJob<bigint, bigint>({
      ...sqlite,
      open: (path) => {
        writeText(path);
        expect(sqlite.open(TEXT_ADDRESS, out, SQLITE_FLAGS, null));
        return out[0];
      },
      prepare: (database, sql) => {
        writeText(sql);
        expect(sqlite.prepare(database, TEXT_ADDRESS, -1, out, null));
        return out[0];
      },
      bindText: (statement, index, text) => {
        writeText(text);
        return sqlite.bindText(statement, index, TEXT_ADDRESS, -1, -1n);
      },
      columnText: (statement, index) =>
        readShortText(locate(sqlite.columnText(statement, index))),
    });
  },
  walk: () => {
    const libc = Deno.dlopen("libc.so.6", {
      opendir: { parameters: ["usize"], result: "usize" },
      readdir: { parameters: ["usize"], result: "usize" },
      stat: { parameters: ["usize", "usize"], result: "i32" },
      closedir: { parameters: ["usize"], result: "i32" },
    }).symbols;
    const status = new Uint32Array(STAT_SIZE / 4);
    const address = addressOf(status);
    return walkJob<bigint>({
      opendir: (path) => {
        writeText(path);
        return libc.opendir(TEXT_ADDRESS) || null;
      },
      nextName: (stream) => {
        const entry = locate(libc.readdir(stream));
        return entry < 0 ? null : readShortText(entry + OFFSETS.name);
      },
      stat: (path) => {
        writeText(path);
        return libc.stat(TEXT_ADDRESS, address);
      },
      mode: () => status[OFFSETS.mode / 4],
      size: () =>
        status[OFFSETS.size / 4] + 2 ** 32 * status[OFFSETS.size / 4 + 1],
      closedir: libc.closedir,
    });
  },
};
