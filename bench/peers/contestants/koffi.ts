// Koffi, under Deno or Node. Where its manual gives several ways, the fastest.
import { createRequire } from "node:module";
import {
  type Entries,
  LIBRARY,
  makeArrays,
  makePoints,
  multiply,
  PARTICLE_COUNT,
  readText,
  stringEntries,
  sumCharges,
  WORKSPACE,
} from "../inputs.ts";
import {
  expect,
  OFFSETS,
  SQLITE_FLAGS,
  sqliteJob,
  STAT_SIZE,
  walkJob,
} from "../jobs.ts";

// Not an import: the checkout must type-check without the peers installed.
const koffi = createRequire(WORKSPACE)("koffi");
const library = koffi.load(LIBRARY);

koffi.struct("Point", { x: "double", y: "double" });
koffi.struct("Vector", { x: "double", y: "double", z: "double" });
const Binary = koffi.proto("int Binary(int, int)");

const add = library.func("int add(int, int)");
const storeTriple = library.func("void store_triple(int, _Out_ int *)");
const sumInts = library.func("int sum_ints(const int *, int)");
const probeText = library.func("int probe_text(const char *, int)");
const textAt = library.func("const char *text_at(int, int)");
const weighPoint = library.func("double weigh_point(Point)");
const makePoint = library.func("Point make_point(int)");
const makeVector = library.func("Vector make_vector(int)");
const nodeAt = library.func("void *node_at(int)");
const getSubtract = library.func("Binary *get_subtract()");
const apply = library.func("int apply(Binary *, int)");
const getParticles = library.func("void *get_particles()");

/** Memory with a stable address, which Koffi passes faster than a typed array. */
function allocate(length: number): { address: bigint; words: Int32Array } {
  const address = koffi.alloc("int", length);
  return { address, words: new Int32Array(koffi.view(address, 4 * length)) };
}

/** Every row. */
export const entries: Entries = {
  scalar: () => (i) => add(i, i >> 3),
  out: () => {
    const { address, words } = allocate(1);
    return (i) => {
      storeTriple(i & 0xffff, address);
      return words[0];
    };
  },
  "array-kept": () => {
    const arrays = makeArrays().map((values) => {
      const array = allocate(16);
      array.words.set(values);
      return array;
    });
    return (i) => {
      const { address, words } = arrays[i & 15];
      words[0] = i & 0xffff;
      return sumInts(address, 16);
    };
  },
  "array-typed": () => {
    const arrays = makeArrays();
    return (i) => {
      arrays[i & 15][0] = i & 0xffff;
      return sumInts(arrays[i & 15], 16);
    };
  },
  ...stringEntries(
    (texts) => (i) => probeText(texts[i & 255], i >> 8),
    (kind) => (i) => readText(textAt(kind, i & 255), i),
  ),
  // Koffi has no views, so it keeps one object.
  "struct-in-view": () => {
    const point = { x: 0, y: 0.5 };
    return (i) => {
      point.x = i & 0xffff;
      return weighPoint(point);
    };
  },
  "struct-in-object": () => {
    const points = makePoints();
    return (i) => weighPoint(points[i & 255]);
  },
  "struct-out-16": () => (i) => {
    const { x, y } = makePoint(i & 0xffff);
    return 2 * x + 4 * y;
  },
  "struct-out-24": () => (i) => {
    const { x, y, z } = makeVector(i & 0xffff);
    return 2 * x + 4 * y + 8 * z;
  },
  pointer: () => {
    const readInt = koffi.decode.int;
    return (i) => {
      const node = nodeAt(i & 1023);
      return readInt(node) + 2 * readInt(node + 4n);
    };
  },
  "function-pointer": () => {
    const subtract = koffi.decode(getSubtract(), Binary);
    return (i) => subtract(i, i >> 3);
  },
  callback: () => {
    const callback = koffi.register(multiply, koffi.pointer(Binary));
    return (i) => apply(callback, i);
  },
  "field-sum": () => () =>
    sumCharges(koffi.view(getParticles(), 16 * PARTICLE_COUNT)),
  sqlite: () => {
    const sqlite = koffi.load("libsqlite3.so.0");
    const open = sqlite.func(
      "int sqlite3_open_v2(str, _Out_ void **, int, str)",
    );
    const prepare = sqlite.func(
      "int sqlite3_prepare_v2(void *, str, int, _Out_ void **, void *)",
    );
    const bindText = sqlite.func(
      "int sqlite3_bind_text(void *, int, str, int, intptr_t)",
    );
    const out = [0n];
    const opened = (status: number): bigint => {
      expect(status);
      return out[0];
    };
    return sqliteJob<bigint, bigint>({
      open: (path) => opened(open(path, out, SQLITE_FLAGS, null)),
      prepare: (database, sql) => opened(prepare(database, sql, -1, out, null)),
      bindInt: sqlite.func("int sqlite3_bind_int(void *, int, int)"),
      bindText: (statement, index, text) =>
        bindText(statement, index, text, -1, -1),
      bindDouble: sqlite.func("int sqlite3_bind_double(void *, int, double)"),
      step: sqlite.func("int sqlite3_step(void *)"),
      reset: sqlite.func("int sqlite3_reset(void *)"),
      columnInt: sqlite.func("int sqlite3_column_int(void *, int)"),
      columnText: sqlite.func("str sqlite3_column_text(void *, int)"),
      columnDouble: sqlite.func("double sqlite3_column_double(void *, int)"),
      finalize: sqlite.func("int sqlite3_finalize(void *)"),
      close: sqlite.func("int sqlite3_close(void *)"),
    });
  },
  walk: () => {
    const libc = koffi.load("libc.so.6");
    const readdir = libc.func("void *readdir(void *)");
    const stat = libc.func("int stat(str, _Out_ void *)");
    const { address, words } = allocate(STAT_SIZE / 4);
    const fields = new DataView(words.buffer);
    const readString = koffi.decode.string;
    const nameOffset = BigInt(OFFSETS.name);
    return walkJob<bigint>({
      opendir: libc.func("void *opendir(str)"),
      nextName: (stream) => {
        const entry = readdir(stream);
        return entry === null ? null : readString(entry + nameOffset);
      },
      stat: (path) => stat(path, address),
      mode: () => fields.getUint32(OFFSETS.mode, true),
      size: () => Number(fields.getBigInt64(OFFSETS.size, true)),
      closedir: libc.func("int closedir(void *)"),
    });
  },
};
