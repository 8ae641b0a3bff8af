// Writes a .tgz with libarchive and reads it back. With --numbers, sizes are numbers.
// packages: libarchive-dev
// bindgen: archive.h archive_entry.h --pkg-config libarchive --numbers
import { deepStrictEqual as eq } from "node:assert";
import { c } from "@holdfast/ffi";
import * as A from "./bindings.ts";

using lib = A.open();
const s = lib.symbols;
{
  using writer = s.archive_write_new()!.autoRelease(s.archive_write_free);
  using entry = s.archive_entry_new()!.autoRelease(s.archive_entry_free);
  s.archive_write_add_filter_gzip(writer);
  s.archive_write_set_format_pax_restricted(writer);
  s.archive_write_open_filename(writer, "a.tgz");
  s.archive_entry_set_pathname(entry, "hello.txt");
  s.archive_entry_set_size(entry, 5);
  s.archive_entry_set_filetype(entry, A.AE_IFREG);
  s.archive_write_header(writer, entry);
  eq(s.archive_write_data(writer, "hello", 5), 5);
}
using reader = s.archive_read_new()!.autoRelease(s.archive_read_free);
s.archive_read_support_filter_all(reader);
s.archive_read_support_format_all(reader);
s.archive_read_open_filename(reader, "a.tgz", 10240);
const entry = c.ptr(A.archive_entry).holder(), bytes = new Uint8Array(64);
eq(s.archive_read_next_header(reader, entry), A.ARCHIVE_OK);
const text = new TextDecoder().decode(
  bytes.subarray(0, s.archive_read_data(reader, bytes, bytes.length)),
);
eq([s.archive_entry_pathname(entry.value), text], ["hello.txt", "hello"]);
