// packages: libpcre2-dev
// bindgen: pcre2.h --pkg-config libpcre2-8 -- -DPCRE2_CODE_UNIT_WIDTH=8
import { deepStrictEqual as eq, match } from "node:assert";
import { Arena, c } from "@holdfast/ffi";
import * as P from "./bindings.ts";

using lib = P.open();
const s = lib.symbols;
const code = c.int.holder(), offset = c.size_t.holder();
eq(
  s.pcre2_compile("a(b", P.PCRE2_ZERO_TERMINATED, 0, code, offset, null),
  null,
);
const buffer = Buffer.alloc(256);
match(
  buffer.toString(
    "utf8",
    0,
    s.pcre2_get_error_message(code.value, buffer, buffer.length),
  ),
  /missing closing parenthesis/,
);
eq(offset.value, 3n);

using re = s.pcre2_compile(
  "(?<year>\\d{4})-(\\d\\d)(x)?",
  P.PCRE2_ZERO_TERMINATED,
  P.PCRE2_UTF,
  code,
  offset,
  null,
)!.autoRelease(s.pcre2_code_free);
using data = s.pcre2_match_data_create_from_pattern(re, null)!.autoRelease(
  s.pcre2_match_data_free,
);
const subject = "from 1999-12 to 2024-03";
// The match data points into the subject, so that must outlast the call.
using arena = new Arena();
const kept = arena.string(subject).cast(c.uint8);
eq(s.pcre2_match(re, kept, subject.length, 0, 0, data, null), 3);
const ovector = s.pcre2_get_ovector_pointer(data)!;
eq(subject.slice(Number(ovector[0]), Number(ovector[1])), "1999-12");
eq(ovector[6], P.PCRE2_UNSET);
const size = c.size_t.holder(buffer.length);
eq(s.pcre2_substring_copy_byname(data, "year", buffer, size), 0);
eq(buffer.toString("utf8", 0, Number(size.value)), "1999");
eq(s.pcre2_match(re, "none", 4, 0, 0, data, null), P.PCRE2_ERROR_NOMATCH);

const count = c.uint32.holder(), table = P.PCRE2_SPTR.holder();
s.pcre2_pattern_info(re, P.PCRE2_INFO_NAMECOUNT, count);
s.pcre2_pattern_info(re, P.PCRE2_INFO_NAMETABLE, table);
eq([count.value, (table.value![0] << 8) | table.value![1]], [1, 1]);
size.value = BigInt(buffer.length);
eq(
  s.pcre2_substitute(
    re,
    subject,
    subject.length,
    0,
    P.PCRE2_SUBSTITUTE_GLOBAL,
    null,
    null,
    "$2/$year",
    P.PCRE2_ZERO_TERMINATED,
    buffer,
    size,
  ),
  2,
);
eq(buffer.toString("utf8", 0, Number(size.value)), "from 12/1999 to 03/2024");
