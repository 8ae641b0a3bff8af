// Deno's own FFI, as usually written.
import {
  type Entries,
  LIBRARY,
  makeArrays,
  makePoints,
  multiply,
  PARTICLE_COUNT,
  readText,
  stringEntries,
} from "../inputs.ts";
import {
  expect,
  OFFSETS,
  SQLITE_FLAGS,
  sqliteJob,
  STAT_SIZE,
  walkJob,
} from "../jobs.ts";
import { sqliteTable } from "./sqlite_table.ts";

const Point = { struct: ["f64", "f64"] } as const;
const Vector = { struct: ["f64", "f64", "f64"] } as const;
const Binary = { parameters: ["i32", "i32"], result: "i32" } as const;

const { symbols } = Deno.dlopen(LIBRARY, {
  add: Binary,
  store_triple: { parameters: ["i32", "buffer"], result: "void" },
  sum_ints: { parameters: ["buffer", "i32"], result: "i32" },
  probe_text: { parameters: ["buffer", "i32"], result: "i32" },
  text_at: { parameters: ["i32", "i32"], result: "pointer" },
  weigh_point: { parameters: [Point], result: "f64" },
  make_point: { parameters: ["i32"], result: Point },
  make_vector: { parameters: ["i32"], result: Vector },
  node_at: { parameters: ["i32"], result: "pointer" },
  get_subtract: { parameters: [], result: "function" },
  apply: { parameters: ["function", "i32"], result: "i32" },
  get_particles: { parameters: [], result: "pointer" },
});

const encoder = new TextEncoder();
const { getCString } = Deno.UnsafePointerView;

function encode(text: string): Uint8Array<ArrayBuffer> {
  return encoder.encode(`${text}\0`);
}

/** Every row. */
export const entries: Entries = {
  scalar: () => (i) => symbols.add(i, i >> 3),
  out: () => {
    const out = new Int32Array(1);
    return (i) => {
      symbols.store_triple(i & 0xffff, out);
      return out[0];
    };
  },
  "array-kept": () => entries["array-typed"]!(),
  "array-typed": () => {
    const arrays = makeArrays();
    return (i) => {
      const array = arrays[i & 15];
      array[0] = i & 0xffff;
      return symbols.sum_ints(array, 16);
    };
  },
  ...stringEntries(
    (texts) => (i) => symbols.probe_text(encode(texts[i & 255]), i >> 8),
    (kind) => (i) => readText(getCString(symbols.text_at(kind, i & 255)!), i),
  ),
  "struct-in-view": () => {
    const point = new Float64Array([0, 0.5]);
    return (i) => {
      point[0] = i & 0xffff;
      return symbols.weigh_point(point);
    };
  },
  "struct-in-object": () => {
    const points = makePoints();
    return (i) => {
      const { x, y } = points[i & 255];
      return symbols.weigh_point(new Float64Array([x, y]));
    };
  },
  "struct-out-16": () => (i) => {
    const point = new Float64Array(symbols.make_point(i & 0xffff).buffer);
    return 2 * point[0] + 4 * point[1];
  },
  "struct-out-24": () => (i) => {
    const vector = new Float64Array(symbols.make_vector(i & 0xffff).buffer);
    return 2 * vector[0] + 4 * vector[1] + 8 * vector[2];
  },
  pointer: () => (i) => {
    const node = new Deno.UnsafePointerView(symbols.node_at(i & 1023)!);
    return node.getInt32(0) + 2 * node.getInt32(4);
  },
  "function-pointer": () => {
    const subtract = new Deno.UnsafeFnPointer(
      symbols.get_subtract() as Deno.PointerObject<typeof Binary>,
      Binary,
    );
    return (i) => subtract.call(i, i >> 3);
  },
  callback: () => {
    const callback = new Deno.UnsafeCallback(Binary, multiply);
    return (i) => symbols.apply(callback.pointer, i);
  },
  "field-sum": () => () => {
    const particles = new Deno.UnsafePointerView(symbols.get_particles()!);
    let sum = 0;
    for (let i = 0; i < PARTICLE_COUNT; i++) {
      sum = (sum + particles.getInt32(16 * i + 12)) | 0;
    }
    return sum;
  },
  sqlite: () => {
    const sqlite =
      Deno.dlopen("libsqlite3.so.0", sqliteTable("pointer", "buffer")).symbols;
    const out = new BigUint64Array(1);
    const opened = (status: number): Deno.PointerValue => {
      expect(status);
      return Deno.UnsafePointer.create(out[0]);
    };
    return sqliteJob<Deno.PointerValue, Deno.PointerValue>({
      ...sqlite,
      open: (path) =>
        opened(sqlite.open(encode(path), out, SQLITE_FLAGS, null)),
      prepare: (database, sql) =>
        opened(sqlite.prepare(database, encode(sql), -1, out, null)),
      bindText: (statement, index, text) =>
        sqlite.bindText(statement, index, encode(text), -1, -1n),
      columnText: (statement, index) =>
        getCString(sqlite.columnText(statement, index)!),
    });
  },
  walk: () => {
    const libc = Deno.dlopen("libc.so.6", {
      opendir: { parameters: ["buffer"], result: "pointer" },
      readdir: { parameters: ["pointer"], result: "pointer" },
      stat: { parameters: ["buffer", "buffer"], result: "i32" },
      closedir: { parameters: ["pointer"], result: "i32" },
    }).symbols;
    const status = new Uint8Array(STAT_SIZE);
    const fields = new DataView(status.buffer);
    return walkJob<Deno.PointerObject>({
      opendir: (path) => libc.opendir(encode(path)),
      nextName: (stream) => {
        const entry = libc.readdir(stream);
        return entry === null ? null : getCString(entry, OFFSETS.name);
      },
      stat: (path) => libc.stat(encode(path), status),
      mode: () => fields.getUint32(OFFSETS.mode, true),
      size: () => Number(fields.getBigInt64(OFFSETS.size, true)),
      closedir: libc.closedir,
    });
  },
};
