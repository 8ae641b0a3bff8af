// Writes and reads a PNG with two single-file libraries that bindgen compiles.
// packages: libstb-dev
// bindgen: stb/stb_image.h stb/stb_image_write.h --compile -- -DSTB_IMAGE_IMPLEMENTATION -DSTB_IMAGE_WRITE_IMPLEMENTATION
import { deepStrictEqual as eq } from "node:assert";
import { c } from "@holdfast/ffi";
import { open } from "./bindings.ts";

using lib = open();
const s = lib.symbols;
const pixels = Uint8Array.from({ length: 4 * 2 * 3 }, (_, i) => i * 10);
eq(s.stbi_write_png("a.png", 4, 2, 3, pixels, 4 * 3), 1);
const width = c.int.holder(), height = c.int.holder();
s.stbi_set_flip_vertically_on_load(1);
using image = s.stbi_load("a.png", width, height, null, 3)!.autoRelease(
  s.stbi_image_free,
);
eq([width.value, height.value, image[0], image[12]], [4, 2, 120, 0]);
eq([
  s.stbi_load("missing.png", width, height, null, 3),
  s.stbi_failure_reason(),
], [null, "can't fopen"]);
