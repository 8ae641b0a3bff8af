// Writes and reads a TIFF file. Its tags are variadic, and its errors a va_list.
// packages: libtiff-dev
// bindgen: tiffio.h --pkg-config libtiff-4
import { deepStrictEqual as eq, match } from "node:assert";
import { c, dlopen } from "@holdfast/ffi";
import * as T from "./bindings.ts";

using lib = T.open();
const s = lib.symbols;
const width = 4, height = 3;
const int = (value: number) => c.cast(c.int, value);
{
  using out = s.TIFFOpen("a.tif", "w")!.autoRelease(s.TIFFClose);
  s.TIFFSetField(out, T.TIFFTAG_IMAGEWIDTH, int(width));
  s.TIFFSetField(out, T.TIFFTAG_IMAGELENGTH, int(height));
  s.TIFFSetField(out, T.TIFFTAG_SAMPLESPERPIXEL, 3n);
  s.TIFFSetField(out, T.TIFFTAG_BITSPERSAMPLE, 8n);
  s.TIFFSetField(out, T.TIFFTAG_PLANARCONFIG, int(T.PLANARCONFIG_CONTIG));
  s.TIFFSetField(out, T.TIFFTAG_PHOTOMETRIC, int(T.PHOTOMETRIC_RGB));
  s.TIFFSetField(out, T.TIFFTAG_COMPRESSION, int(T.COMPRESSION_LZW));
  s.TIFFSetField(out, T.TIFFTAG_XRESOLUTION, c.cast(c.double, 300));
  s.TIFFSetField(out, T.TIFFTAG_IMAGEDESCRIPTION, "made by Deno");
  for (let y = 0; y < height; y++) {
    eq(
      s.TIFFWriteScanline(
        out,
        Uint8Array.from({ length: width * 3 }, (_, i) => y * 50 + i),
        y,
        0,
      ),
      1,
    );
  }
}
using tif = s.TIFFOpen("a.tif", "r")!.autoRelease(s.TIFFClose);
const w = c.uint32.holder(),
  bits = c.uint16.holder(),
  dpi = c.float.holder(),
  about = c.string.holder();
s.TIFFGetField(tif, T.TIFFTAG_IMAGEWIDTH, w);
s.TIFFGetField(tif, T.TIFFTAG_BITSPERSAMPLE, bits);
s.TIFFGetField(tif, T.TIFFTAG_XRESOLUTION, dpi);
s.TIFFGetField(tif, T.TIFFTAG_IMAGEDESCRIPTION, about);
eq([w.value, bits.value, dpi.value, about.value], [4, 8, 300, "made by Deno"]);
const raster = new Uint32Array(width * height);
eq(
  s.TIFFReadRGBAImageOriented(
    tif,
    width,
    height,
    raster,
    T.ORIENTATION_TOPLEFT,
    0,
  ),
  1,
);
eq([T.TIFFGetR(raster[5]), T.TIFFGetG(raster[5]), T.TIFFGetA(raster[5])], [
  53,
  54,
  255,
]);
eq(s.TIFFScanlineSize(tif), 12n);

using libc = dlopen("c", {
  vsnprintf: "int vsnprintf(char *, size_t, const char *, va_list)",
});
let error = "";
using onError = T.TIFFErrorHandler.callback((_module, format, args) => {
  const line = c.chars(200).holder();
  libc.symbols.vsnprintf(line, 200, format, args);
  error = line.value;
});
s.TIFFSetErrorHandler(onError);
eq(s.TIFFOpen("missing.tif", "r"), null);
match(error, /missing.tif: No such file/);
