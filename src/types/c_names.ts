import type {
  BigIntegerType,
  BoolType,
  FloatType,
  IntegerType,
} from "./api.ts";

/**
 * The static type of each arithmetic descriptor, under its name in `c`. Errors and
 * hovers then say `Holder<int>` rather than `Holder<IntegerType<"i32">>`.
 * @internal
 */
export declare namespace CName {
  /** The type of `c.int8`. */
  type int8 = IntegerType<"i8">;
  /** The type of `c.uint8`. */
  type uint8 = IntegerType<"u8">;
  /** The type of `c.int16`. */
  type int16 = IntegerType<"i16">;
  /** The type of `c.uint16`. */
  type uint16 = IntegerType<"u16">;
  /** The type of `c.int32`. */
  type int32 = IntegerType<"i32">;
  /** The type of `c.uint32`. */
  type uint32 = IntegerType<"u32">;
  /** The type of `c.char`. */
  type char = IntegerType<"char">;
  /** The type of `c.schar`. */
  type schar = IntegerType<"i8">;
  /** The type of `c.uchar`. */
  type uchar = IntegerType<"u8">;
  /** The type of `c.short`. */
  type short = IntegerType<"i16">;
  /** The type of `c.ushort`. */
  type ushort = IntegerType<"u16">;
  /** The type of `c.int`. */
  type int = IntegerType<"i32">;
  /** The type of `c.uint`. */
  type uint = IntegerType<"u32">;
  /** The type of `c.wchar_t`. */
  type wchar_t = IntegerType<"i32" | "u32" | "u16">;
  /** The type of `c.int64`. */
  type int64 = BigIntegerType<"i64">;
  /** The type of `c.uint64`. */
  type uint64 = BigIntegerType<"u64">;
  /** The type of `c.long`. */
  type long = BigIntegerType<"i64">;
  /** The type of `c.ulong`. */
  type ulong = BigIntegerType<"u64">;
  /** The type of `c.longlong`. */
  type longlong = BigIntegerType<"i64">;
  /** The type of `c.ulonglong`. */
  type ulonglong = BigIntegerType<"u64">;
  /** The type of `c.size_t`. */
  type size_t = BigIntegerType<"u64">;
  /** The type of `c.ssize_t`. */
  type ssize_t = BigIntegerType<"i64">;
  /** The type of `c.ptrdiff_t`. */
  type ptrdiff_t = BigIntegerType<"i64">;
  /** The type of `c.intptr_t`. */
  type intptr_t = BigIntegerType<"i64">;
  /** The type of `c.uintptr_t`. */
  type uintptr_t = BigIntegerType<"u64">;
  /** The type of `c.time_t`. */
  type time_t = BigIntegerType<"i64">;
  /** The type of `c.int128`. */
  type int128 = BigIntegerType<"i128">;
  /** The type of `c.uint128`. */
  type uint128 = BigIntegerType<"u128">;
  /** The type of `c.bool`. */
  type bool = BoolType<"bool">;
  /** The type of `c.bool32`. */
  type bool32 = BoolType<"i32">;
  /** The type of `c.float16`. */
  type float16 = FloatType<"f16">;
  /** The type of `c.float`. */
  type float = FloatType<"f32">;
  /** The type of `c.double`. */
  type double = FloatType<"f64">;
  /** The type of `c.longdouble`. */
  type longdouble = FloatType<"long double">;
  /** The type of `c.float128`. */
  type float128 = FloatType<"f128">;
}
