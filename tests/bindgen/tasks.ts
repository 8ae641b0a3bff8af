// A real job for each system library, as a program that uses its generated module.

export interface Task {
  header: string;
  library: string;
  /** It imports the module as "./bindings.ts". */
  program: string;
  prints: string;
}

export const TASKS: Record<string, Task> = {
  zlib: {
    header: "zlib.h",
    library: "z",
    program: `
      import { c, ref } from "@holdfast/ffi";
      import * as zlib from "./bindings.ts";
      using library = zlib.open();
      const z = library.symbols;
      const text = new TextEncoder().encode("holdfast ".repeat(100));
      const packed = new Uint8Array(Number(z.compressBound(text.length)));
      const stream = zlib.z_stream.create({
        next_in: text, avail_in: text.length, next_out: packed, avail_out: packed.length,
      });
      z.deflateInit_(ref(stream), zlib.Z_BEST_COMPRESSION, zlib.ZLIB_VERSION, zlib.z_stream.size);
      const ended = z.deflate(ref(stream), zlib.Z_FINISH) === zlib.Z_STREAM_END;
      z.deflateEnd(ref(stream));
      const back = new Uint8Array(1000), length = c.ulong.holder(back.length);
      z.uncompress(back, length, packed, stream.total_out);
      const inflated = new Blob([packed.slice(0, Number(stream.total_out))]).stream()
        .pipeThrough(new DecompressionStream("deflate"));
      console.log(ended, length.value, (await new Response(inflated).text()).slice(-9));`,
    prints: "true 900n holdfast \n",
  },

  sqlite3: {
    header: "sqlite3.h",
    library: "sqlite3",
    program: `
      import { c } from "@holdfast/ffi";
      import * as sqlite from "./bindings.ts";
      using library = sqlite.open();
      const s = library.symbols;
      const db = c.ptr(sqlite.sqlite3).holder(), query = c.ptr(sqlite.sqlite3_stmt).holder();
      s.sqlite3_open(":memory:", db);
      s.sqlite3_exec(db.value, "create table t(n, name)", null, null, null);
      s.sqlite3_prepare_v2(db.value, "insert into t values (?, ?)", -1, query, null);
      s.sqlite3_bind_int64(query.value, 1, 2n ** 60n);
      s.sqlite3_bind_text(query.value, 2, "Zoë", -1, sqlite.SQLITE_TRANSIENT);
      console.log(s.sqlite3_step(query.value) === sqlite.SQLITE_DONE);
      s.sqlite3_finalize(query.value);
      s.sqlite3_exec(db.value, "select * from t", (_, count, values) => {
        console.log(...values!.cast(c.string).array(count));
        return 0;
      }, null, null);
      const quoted = s.sqlite3_mprintf.with(c.string)("%Q", "it's")!;
      console.log(quoted.string(), s.sqlite3_version.string() === sqlite.SQLITE_VERSION);
      s.sqlite3_free(quoted);
      try {
        s.sqlite3_win32_set_directory8(1, "");
      } catch (error) {
        console.log(\`\${error}\`.includes("symbol sqlite3_win32_set_directory8"));
      }
      console.log(s.sqlite3_close(db.value));`,
    prints: "true\n1152921504606846976 Zoë\n'it''s' true\ntrue\n0\n",
  },

  png: {
    header: "png.h",
    library: "png16",
    program: `
      import { ref } from "@holdfast/ffi";
      import * as png from "./bindings.ts";
      using library = png.open();
      const p = library.symbols, version = png.PNG_IMAGE_VERSION;
      const file = new Uint8Array(500), size = png.png_alloc_size_t.holder(file.length);
      const source = png.png_image.create({ version, width: 2, height: 1, format: png.PNG_FORMAT_RGB });
      p.png_image_write_to_memory(ref(source), file, size, 0, Uint8Array.of(1, 2, 3, 4, 5, 6), 0, null);
      const image = png.png_image.create({ version }), pixels = new Uint8Array(8);
      p.png_image_begin_read_from_memory(ref(image), file, size.value);
      image.format = png.PNG_FORMAT_BGRA;
      p.png_image_finish_read(ref(image), null, pixels, 0, null);
      console.log(p.png_sig_cmp(file, 0, 8), image.width, pixels.join());
      p.png_image_begin_read_from_memory(ref(image), new Uint8Array(16), 16);
      console.log(image.message);`,
    prints: "0 2 3,2,1,255,6,5,4,255\nNot a PNG file\n",
  },

  curl: {
    header: "curl/curl.h",
    library: "curl",
    program: `
      import { c } from "@holdfast/ffi";
      import * as curl from "./bindings.ts";
      using library = curl.open();
      const u = library.symbols;
      using url = u.curl_url()!.autoRelease(u.curl_url_cleanup);
      u.curl_url_set(url, curl.CURLUPART_URL, "https://example.com/a/../b%20c?q=1", 0);
      for (const part of ["CURLUPART_HOST", "CURLUPART_PORT", "CURLUPART_PATH"] as const) {
        const text = c.ptr(c.char).holder();
        u.curl_url_get(url, part, text, curl.CURLU_DEFAULT_PORT | curl.CURLU_URLDECODE);
        console.log(text.value!.string());
        u.curl_free(text.value);
      }
      const info = u.curl_version_info(curl.CURLVERSION_NOW)!.value;
      console.log(info.version_num === curl.LIBCURL_VERSION_NUM, info.protocols!.at(0));`,
    prints: "example.com\n443\n/b c\ntrue dict\n",
  },

  stat: {
    header: "sys/stat.h",
    library: "c",
    program: `
      import { ref } from "@holdfast/ffi";
      import * as sys from "./bindings.ts";
      using library = sys.open();
      const info = sys.stat.create(), expected = Deno.statSync("deno.json");
      console.log(
        library.symbols.chmod("deno.json", sys.S_IRUSR | sys.S_IWUSR),
        library.symbols.stat("deno.json", ref(info)),
        info.st_mode === (sys.S_IFREG | 0o600),
        info.st_size === BigInt(expected.size),
        info.st_mtim.tv_sec === BigInt(Math.floor(+expected.mtime! / 1000)),
      );`,
    prints: "0 0 true true true\n",
  },
};
