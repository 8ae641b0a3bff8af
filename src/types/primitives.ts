import { host } from "../abi/platform.ts";
import type * as api from "./api.ts";
import type { CName } from "./c_names.ts";
import { Bool } from "./scalars/bool.ts";
import { published } from "./descriptor.ts";
import { Float } from "./scalars/float.ts";
import { vaListDescriptor, voidDescriptor } from "./incomplete.ts";
import { type Integer, integerType, plainChar } from "./scalars/integer.ts";
import { pointerTypeTo } from "./pointers/pointer_type.ts";
import { Text } from "./pointers/string.ts";

/** `int8_t`. */
export const int8: CName.int8 = small("int8_t", 1, true);
/** `uint8_t`. */
export const uint8: CName.uint8 = small("uint8_t", 1, false);
/** `int16_t`. */
export const int16: CName.int16 = small("int16_t", 2, true);
/** `uint16_t`. */
export const uint16: CName.uint16 = small("uint16_t", 2, false);
/** `int32_t`. */
export const int32: CName.int32 = small("int32_t", 4, true);
/** `uint32_t`. */
export const uint32: CName.uint32 = small("uint32_t", 4, false);
/** `char`, signed or not as on this platform. */
export const char: CName.char = published(plainChar);
/** `signed char`. */
export const schar: CName.schar = small("signed char", 1, true);
/** `unsigned char`. */
export const uchar: CName.uchar = small("unsigned char", 1, false);
/** `short`. */
export const short: CName.short = small("short", 2, true);
/** `unsigned short`. */
export const ushort: CName.ushort = small("unsigned short", 2, false);
/** `int`. */
export const int: CName.int = small("int", 4, true);
/** `unsigned int`. */
export const uint: CName.uint = small("unsigned int", 4, false);
/** `wchar_t`, with this platform's size and sign. */
export const wchar_t: CName.wchar_t = small(
  "wchar_t",
  host.wcharSize,
  host.wcharSigned,
);

/** `int64_t`. */
export const int64: CName.int64 = big("int64_t", 8, true);
/** `uint64_t`. */
export const uint64: CName.uint64 = big("uint64_t", 8, false);
/** `long`: 4 bytes on Windows and 8 elsewhere, but always a bigint. */
export const long: CName.long = big("long", host.longSize, true);
/** `unsigned long`: 4 bytes on Windows and 8 elsewhere, but always a bigint. */
export const ulong: CName.ulong = big(
  "unsigned long",
  host.longSize,
  false,
);
/** `long long`. */
export const longlong: CName.longlong = big("long long", 8, true);
/** `unsigned long long`. */
export const ulonglong: CName.ulonglong = big(
  "unsigned long long",
  8,
  false,
);
/** `size_t`. */
export const size_t: CName.size_t = big("size_t", 8, false);
/** `ssize_t`. */
export const ssize_t: CName.ssize_t = big("ssize_t", 8, true);
/** `ptrdiff_t`. */
export const ptrdiff_t: CName.ptrdiff_t = big("ptrdiff_t", 8, true);
/** `intptr_t`. */
export const intptr_t: CName.intptr_t = big("intptr_t", 8, true);
/** `uintptr_t`. */
export const uintptr_t: CName.uintptr_t = big("uintptr_t", 8, false);
/** `time_t`. */
export const time_t: CName.time_t = big("time_t", 8, true);
/** `__int128`. */
export const int128: CName.int128 = big("__int128", 16, true);
/** `unsigned __int128`. */
export const uint128: CName.uint128 = big(
  "unsigned __int128",
  16,
  false,
);

/** `bool`, one byte. */
export const bool: CName.bool = published(new Bool("bool", "u8"));
/** A 32-bit integer used as a truth value, such as Win32's `BOOL`. */
export const bool32: CName.bool32 = published(
  new Bool("int32_t", "i32"),
);

/** `_Float16`. */
export const float16: CName.float16 = published(
  new Float("_Float16", "binary16"),
);
/** `float`. */
export const float: CName.float = published(
  new Float("float", "binary32"),
);
/** `double`. */
export const double: CName.double = published(
  new Float("double", "binary64"),
);
/** `long double` in this platform's format, read rounded to a number. */
export const longdouble: CName.longdouble = published(
  new Float("long double", host.longDouble),
);
/** `_Float128`, read rounded to a number. */
export const float128: CName.float128 = published(
  new Float("_Float128", "binary128"),
);

/** `const char *`: NUL-terminated UTF-8, as a string or null. */
export const string: api.StringType = published(new Text(plainChar));
/** `const char16_t *`: NUL-terminated UTF-16, as a string or null. */
export const string16: api.StringType<"u16"> = published(
  new Text(integerType("char16_t", 2, false, "number")),
);
/** `const wchar_t *`: UTF-16 on Windows and UTF-32 elsewhere. */
export const wstring: api.StringType<"i32" | "u32" | "u16"> = published(
  new Text(wchar_t as unknown as Integer),
);

/** `void *`. */
export const pointer: api.PointerType = published(
  pointerTypeTo(voidDescriptor),
);

/** A `va_list` parameter. A callback gets a `VaList` for it, and a call takes one. */
export const vaList: api.VaListType = published(vaListDescriptor);

/** `void`: no result, or the target of a pointer. */
const voidType: api.VoidType = published(voidDescriptor);
export { voidType as void };

function small<R extends string>(
  name: string,
  size: number,
  signed: boolean,
): api.IntegerType<R> {
  return published(integerType(name, size, signed, "number"));
}

function big<R extends string>(
  name: string,
  size: number,
  signed: boolean,
): api.BigIntegerType<R> {
  return published(integerType(name, size, signed, "bigint"));
}
