import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Arena, c, dlopen } from "../../mod.ts";
import { compileLibrary, fromRoot, runScript } from "../support/mod.ts";

const TIMES = 3000;

describe("error handlers that must not return", () => {
  it("make libpng throw on a bad file", () => {
    using png = dlopen("png16", {
      version: "const char *png_get_libpng_ver(void *)",
      create:
        "void *png_create_read_struct(const char *, void *, void (*)(void *, const char *), void *)",
      createInfo: "void *png_create_info_struct(void *)",
      setReader: "void png_set_read_fn(void *, void *, void *)",
      readInfo: "void png_read_info(void *, void *)",
      destroy: "void png_destroy_read_struct(void **, void **, void **)",
    }, { unwind: true });
    const lib = png.symbols;
    using onError = c.fn({ parameters: [c.pointer, c.string], result: c.void })
      .callback((_, message) => {
        throw new Error(message!);
      });
    using read = c.fn({
      parameters: [c.pointer, c.ptr(c.uint8), c.size_t],
      result: c.void,
    })
      .callback((_, to, size) => void to!.bytes(Number(size)).fill(65));
    for (let i = 0; i < TIMES; i++) {
      const reader = lib.create(lib.version(null), null, onError, null);
      const info = lib.createInfo(reader);
      lib.setReader(reader, null, read.pointer);
      assertThrows(() => lib.readInfo(reader, info), Error, "Not a PNG file");
      lib.destroy(c.pointer.holder(reader), c.pointer.holder(info), null);
    }
  });

  it("make libjpeg throw on a fatal error", () => {
    using sizes = dlopen(
      compileLibrary(`#include <stdio.h>
        #include <jpeglib.h>
        int version = JPEG_LIB_VERSION, decoder = sizeof(struct jpeg_decompress_struct),
            errors = sizeof(struct jpeg_error_mgr);`),
      {
        version: { type: "i32" },
        decoder: { type: "i32" },
        errors: { type: "i32" },
      },
    );
    using jpeg = dlopen("jpeg", {
      stdError: "void *jpeg_std_error(void *)",
      create: "void jpeg_CreateDecompress(void *, int, size_t)",
      setSource:
        "void jpeg_mem_src(void *, const unsigned char *, unsigned long)",
      readHeader: "int jpeg_read_header(void *, int)",
      destroy: "void jpeg_destroy_decompress(void *)",
    }, { unwind: true });
    const lib = jpeg.symbols, size = sizes.symbols;
    using arena = new Arena();
    const decoder = arena.holder(c.array(c.pointer, size.decoder / 8)).cast(
      c.pointer,
    );
    const errors = arena.holder(c.array(c.pointer, size.errors / 8)).cast(
      c.pointer,
    );
    let failures = 0;
    using exit = c.fn({ parameters: [c.pointer], result: c.void }).callback(
      () => {
        throw new Error(`failure ${++failures}`);
      },
    );
    // `err` and `error_exit` are the first fields.
    decoder.set(0, lib.stdError(errors));
    errors.set(0, exit.pointer);
    const bytes = new Uint8Array(100).fill(65);
    for (let i = 1; i <= TIMES; i++) {
      lib.create(decoder, size.version, size.decoder);
      lib.setSource(decoder, bytes, bytes.length);
      assertThrows(() => lib.readHeader(decoder, 1), Error, `failure ${i}`);
      lib.destroy(decoder);
    }
    assertEquals(failures, TIMES);
  });
});

describe("the manual's recipe for Lua", () => {
  it("raises errors that Lua and JS both catch", async () => {
    const recipe = Deno.readTextFileSync(fromRoot("docs/callbacks.md"))
      .split("```").find((block) => block.includes("luaL_newstate"))!;
    const { code, stdout, stderr } = await runScript(
      recipe.replace(/^ts.*/, ""),
    );
    assertEquals([code, stdout, stderr], [
      0,
      "42 false a number is needed\n",
      "",
    ]);
  });
});
