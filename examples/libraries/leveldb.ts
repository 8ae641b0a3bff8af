// Writes to a LevelDB database and iterates over it. Its keys do not end in NUL.
// packages: libleveldb-dev
// bindgen: leveldb/c.h --library leveldb --numbers
import { deepStrictEqual as eq, match } from "node:assert";
import { c } from "@holdfast/ffi";
import { open } from "./bindings.ts";

using lib = open();
const s = lib.symbols;
const err = c.string.holder(), length = c.size_t.holder();
using options = s.leveldb_options_create()!.autoRelease(
  s.leveldb_options_destroy,
);
s.leveldb_destroy_db(options, "testdb", err);
eq(s.leveldb_open(options, "testdb", err), null);
match(err.value!, /does not exist/);
err.value = null;
s.leveldb_options_set_create_if_missing(options, 1);
using db = s.leveldb_open(options, "testdb", err)!.autoRelease(s.leveldb_close);
using write = s.leveldb_writeoptions_create()!.autoRelease(
  s.leveldb_writeoptions_destroy,
);
using read = s.leveldb_readoptions_create()!.autoRelease(
  s.leveldb_readoptions_destroy,
);
using batch = s.leveldb_writebatch_create()!.autoRelease(
  s.leveldb_writebatch_destroy,
);
for (const [k, v] of [["b", "two"], ["a", "one"]]) {
  s.leveldb_writebatch_put(batch, k, k.length, v, v.length);
}
s.leveldb_write(db, write, batch, err);
eq(err.value, null);
using value = s.leveldb_get(db, read, "b", 1, length, err)!.autoRelease(
  s.leveldb_free,
);
eq(value.string(length.value), "two");

const all: string[] = [];
using it = s.leveldb_create_iterator(db, read)!.autoRelease(
  s.leveldb_iter_destroy,
);
for (
  s.leveldb_iter_seek_to_first(it);
  s.leveldb_iter_valid(it);
  s.leveldb_iter_next(it)
) {
  all.push(
    `${s.leveldb_iter_key(it, length)}=${s.leveldb_iter_value(it, length)}`,
  );
}
eq(all, ["a=one", "b=two"]);
