// packages: liblmdb-dev
// bindgen: lmdb.h --pkg-config lmdb
import { deepStrictEqual as eq, match } from "node:assert";
import { mkdtempSync, rmSync } from "node:fs";
import { c, ref } from "@holdfast/ffi";
import * as M from "./bindings.ts";

using lib = M.open();
const s = lib.symbols;
const dir = mkdtempSync("./lmdb-");
const env = c.ptr(M.MDB_env).holder(),
  txn = c.ptr(M.MDB_txn).holder(),
  dbi = M.MDB_dbi.holder();
eq(s.mdb_env_create(env), 0);
eq(s.mdb_env_set_mapsize(env.value, 1 << 20), 0);
eq(s.mdb_env_open(env.value, dir, 0, 0o664), 0);
eq(s.mdb_txn_begin(env.value, null, 0, txn), 0);
eq(s.mdb_dbi_open(txn.value, null, 0, dbi), 0);
const val = (text: string) =>
  M.MDB_val.create({
    mv_size: Buffer.byteLength(text),
    mv_data: Buffer.from(text),
  });
for (const [k, v] of [["pear", "green"], ["apple", "red"]]) {
  eq(s.mdb_put(txn.value, dbi.value, ref(val(k)), ref(val(v)), 0), 0);
}
eq(
  s.mdb_put(
    txn.value,
    dbi.value,
    ref(val("pear")),
    ref(val("x")),
    M.MDB_NOOVERWRITE,
  ),
  M.MDB_KEYEXIST,
);
eq(s.mdb_txn_commit(txn.value), 0);

eq(s.mdb_txn_begin(env.value, null, M.MDB_RDONLY, txn), 0);
const cursor = c.ptr(M.MDB_cursor).holder(),
  key = M.MDB_val.create(),
  data = M.MDB_val.create();
const text = (v: typeof key) => v.mv_data!.cast(c.char).string(v.mv_size);
eq(s.mdb_cursor_open(txn.value, dbi.value, cursor), 0);
const rows: string[] = [];
while (s.mdb_cursor_get(cursor.value, ref(key), ref(data), M.MDB_NEXT) === 0) {
  rows.push(`${text(key)}=${text(data)}`);
}
eq(rows, ["apple=red", "pear=green"]);
s.mdb_cursor_close(cursor.value);
match(
  s.mdb_strerror(s.mdb_get(txn.value, dbi.value, ref(val("plum")), ref(data)))!
    .string(),
  /MDB_NOTFOUND/,
);
const stat = M.MDB_stat.create();
s.mdb_stat(txn.value, dbi.value, ref(stat));
eq(stat.ms_entries, 2n);
s.mdb_txn_abort(txn.value);
s.mdb_env_close(env.value);
rmSync(dir, { recursive: true });
