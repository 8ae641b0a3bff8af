// Turns libjpeg's fatal error handler into an exception.
// packages: libjpeg-dev
// bindgen: stdio.h jpeglib.h --pkg-config libjpeg
import { deepStrictEqual as eq, throws } from "node:assert";
import { Arena } from "@holdfast/ffi";
import * as J from "./bindings.ts";

// libjpeg's error_exit must not return.
using lib = J.open(undefined, { unwind: true });
const s = lib.symbols;
using arena = new Arena();
const decoder = arena.holder(J.jpeg_decompress_struct),
  errors = arena.holder(J.jpeg_error_mgr);
decoder.value.err = s.jpeg_std_error(errors);
let failures = 0;
J.jpeg_error_mgr.assign(errors.value, {
  error_exit: () => {
    failures++;
    throw new Error("not a JPEG");
  },
});
s.jpeg_create_decompress(decoder);
const bytes = new Uint8Array(100).fill(65);
s.jpeg_mem_src(decoder, bytes, bytes.length);
throws(() => s.jpeg_read_header(decoder, true), /not a JPEG/);
eq(failures, 1);
s.jpeg_destroy_decompress(decoder);
