// Holdfast's bindings for the real jobs.
import { c, dlopen, Pointer, ref, type ValueOf } from "@holdfast/ffi";
import { IS_X64, type Step } from "../inputs.ts";
import { expect, SQLITE_FLAGS, sqliteJob, walkJob } from "../jobs.ts";

/** The SQLite job. */
export function sqlite(): Step {
  const Database = c.ptr(c.opaque("sqlite3"));
  const Statement = c.ptr(c.opaque("sqlite3_stmt"));
  const TRANSIENT = Pointer.from(0xffff_ffff_ffff_ffffn);
  const { symbols } = dlopen("sqlite3", {
    sqlite3_open_v2: {
      parameters: [c.string, c.out(Database), c.int, c.string],
      result: c.int,
    },
    sqlite3_prepare_v2: {
      parameters: [Database, c.string, c.int, c.out(Statement), c.pointer],
      result: c.int,
    },
    sqlite3_bind_int: { parameters: [Statement, c.int, c.int], result: c.int },
    sqlite3_bind_text: {
      parameters: [Statement, c.int, c.string, c.int, c.pointer],
      result: c.int,
    },
    sqlite3_bind_double: {
      parameters: [Statement, c.int, c.double],
      result: c.int,
    },
    sqlite3_step: { parameters: [Statement], result: c.int },
    sqlite3_reset: { parameters: [Statement], result: c.int },
    sqlite3_column_int: { parameters: [Statement, c.int], result: c.int },
    sqlite3_column_text: { parameters: [Statement, c.int], result: c.string },
    sqlite3_column_double: { parameters: [Statement, c.int], result: c.double },
    sqlite3_finalize: { parameters: [Statement], result: c.int },
    sqlite3_close: { parameters: [Database], result: c.int },
  });
  return sqliteJob<ValueOf<typeof Database>, ValueOf<typeof Statement>>({
    open: (path) => opened(symbols.sqlite3_open_v2(path, SQLITE_FLAGS, null)),
    prepare: (database, sql) =>
      opened(symbols.sqlite3_prepare_v2(database, sql, -1, null)),
    bindInt: symbols.sqlite3_bind_int,
    bindText: (statement, index, text) =>
      symbols.sqlite3_bind_text(statement, index, text, -1, TRANSIENT),
    bindDouble: symbols.sqlite3_bind_double,
    step: symbols.sqlite3_step,
    reset: symbols.sqlite3_reset,
    columnInt: symbols.sqlite3_column_int,
    columnText: symbols.sqlite3_column_text,
    columnDouble: symbols.sqlite3_column_double,
    finalize: symbols.sqlite3_finalize,
    close: symbols.sqlite3_close,
  });
}

function opened<Handle>([status, handle]: [number, Handle]): Handle {
  expect(status);
  return handle;
}

/** The walk job. */
export function walk(): Step {
  const Stream = c.ptr(c.opaque("DIR"));
  const Dirent = c.struct("dirent", {
    d_ino: c.uint64,
    d_off: c.int64,
    d_reclen: c.ushort,
    d_type: c.uchar,
    d_name: c.chars(256),
  });
  const Stat = c.struct("stat", {
    before: c.array(c.uint64, IS_X64 ? 3 : 2),
    st_mode: c.uint,
    between: c.array(c.uint, IS_X64 ? 5 : 7),
    st_size: c.number(c.int64),
    after: c.array(c.int64, 11),
  });
  const { symbols } = dlopen("c", {
    opendir: { parameters: [c.string], result: Stream },
    readdir: { parameters: [Stream], result: c.ptr(Dirent) },
    stat: { parameters: [c.string, c.ptr(Stat)], result: c.int },
    closedir: { parameters: [Stream], result: c.int },
  });
  const status = Stat.create();
  return walkJob({
    opendir: symbols.opendir,
    nextName: (stream) => symbols.readdir(stream)?.value.d_name ?? null,
    stat: (path) => symbols.stat(path, ref(status)),
    mode: () => status.st_mode,
    size: () => status.st_size,
    closedir: symbols.closedir,
  });
}
