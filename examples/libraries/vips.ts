// Resizes and encodes an image with libvips, whose options end in NULL.
// packages: libvips-dev
// bindgen: vips/vips.h --pkg-config vips
import { deepStrictEqual as eq, match } from "node:assert";
import { c } from "@holdfast/ffi";
import * as V from "./bindings.ts";

using lib = V.open();
const s = lib.symbols;
eq(s.VIPS_INIT("demo"), 0);
const pixels = Uint8Array.from({ length: 8 * 8 }, (_, i) => i);
using image = s.vips_image_new_from_memory_copy(
  pixels,
  pixels.length,
  8,
  8,
  1,
  V.VIPS_FORMAT_UCHAR,
)!.autoRelease(s.g_object_unref);
const mean = c.double.holder();
eq(s.vips_avg(image, mean), 0);
eq(mean.value, 31.5);
const max = c.double.holder(), x = c.int.holder(), y = c.int.holder();
s.vips_max(image, max, "x", x, "y", y, null);
eq([max.value, x.value, y.value], [63, 7, 7]);

const out = c.ptr(V.VipsImage).holder();
eq(
  s.vips_resize(
    image,
    out,
    0.5,
    "vscale",
    c.cast(c.double, 2),
    "kernel",
    BigInt(V.VIPS_KERNEL_NEAREST),
    null,
  ),
  0,
);
using resized = out.value!.autoRelease(s.g_object_unref);
eq([s.vips_image_get_width(resized), resized.value.Ysize], [4, 16]);
eq(s.vips_linear(image, out, [2], [1], 1, "uchar", true, null), 0);
using bright = out.value!.autoRelease(s.g_object_unref);

const buffer = c.pointer.holder(), size = c.size_t.holder();
eq(
  s.vips_image_write_to_buffer(
    bright,
    ".png",
    buffer,
    size,
    "compression",
    9n,
    null,
  ),
  0,
);
using png = buffer.value!.autoRelease(s.g_free);
eq([...png.bytes(4)], [0x89, 0x50, 0x4e, 0x47]);
using loaded = s.vips_image_new_from_buffer(
  png,
  size.value,
  "",
  "access",
  BigInt(V.VIPS_ACCESS_RANDOM),
  null,
)!.autoRelease(s.g_object_unref);
using raw = s.vips_image_write_to_memory(loaded, size)!.autoRelease(s.g_free);
eq(raw.bytes(Number(size.value))[10], 21);

eq(s.vips_image_new_from_file("missing.jpg", null), null);
match(s.vips_error_buffer()!, /does not exist/);
s.vips_error_clear();
