// A model of C types that is independent of the library's descriptors, and its C spelling.
import { layoutRecord } from "../../src/abi/layout.ts";
import type { Platform } from "../../src/abi/platform.ts";
import {
  arrayShape,
  complexShape,
  type FloatFormat,
  floatShape,
  integerShape,
  type Shape,
} from "../../src/abi/shape.ts";

/** What every scalar has. `name` is its key in `c`, but for `enum`, `number` and `ptr`. */
interface Named {
  readonly name: string;
  readonly spelling: string;
  readonly size: number;
}

/** A type without parts. */
export type Scalar =
  & Named
  & (
    | {
      readonly kind: "integer";
      readonly signed: boolean;
      readonly readsAs: "number" | "bigint" | "boolean";
    }
    | { readonly kind: "float"; readonly format: FloatFormat }
    /** `name`, `part` and `format` are those of its parts. */
    | {
      readonly kind: "complex";
      readonly part: string;
      readonly format: FloatFormat;
    }
    | { readonly kind: "pointer" }
    | { readonly kind: "string"; readonly prefix: "" | "u" | "L" }
  );

/** A field. Without a name it is an unnamed bitfield or an anonymous record. */
export interface Field {
  readonly name?: string;
  readonly type: CType;
  readonly bitWidth?: number;
  readonly align?: number;
}

/** A struct or union. */
export interface CRecord {
  readonly kind: "record";
  readonly name: string;
  readonly union: boolean;
  readonly pack?: number;
  readonly align?: number;
  readonly fields: readonly Field[];
}

/** Any object type. An array with a length of null is flexible. */
export type CType =
  | Scalar
  | CRecord
  | {
    readonly kind: "array";
    readonly element: CType;
    readonly length: number | null;
  }
  | { readonly kind: "chars"; readonly length: number };

/** What the spellings need. There are no headers, so that any target will do. */
export const TYPE_PRELUDE = "enum choice { LEAST = -1, MOST = 0x7fffffff };\n";

/** Every scalar type that a platform has. */
export function scalarsOf(platform: Platform): Scalar[] {
  const integer = (
    name: string,
    spelling: string,
    size: number,
    signed: boolean,
    readsAs: "number" | "bigint" | "boolean" = size > 4 ? "bigint" : "number",
  ): Scalar => ({ kind: "integer", name, spelling, size, signed, readsAs });
  const float = (
    name: string,
    spelling: string,
    format: FloatFormat,
  ): Scalar => ({
    kind: "float",
    name,
    spelling,
    size: floatShape(format).size,
    format,
  });
  const string = (
    name: string,
    unit: string,
    prefix: "" | "u" | "L",
  ): Scalar => ({
    kind: "string",
    name,
    spelling: `const ${unit} *`,
    size: 8,
    prefix,
  });
  const quad = platform.arch === "x86_64" ? "__float128" : "long double";
  return [
    ...[8, 16, 32, 64].flatMap((bits) => [
      integer(`int${bits}`, `__INT${bits}_TYPE__`, bits / 8, true),
      integer(`uint${bits}`, `__UINT${bits}_TYPE__`, bits / 8, false),
    ]),
    integer("char", "char", 1, platform.charSigned),
    integer("schar", "signed char", 1, true),
    integer("uchar", "unsigned char", 1, false),
    integer("short", "short", 2, true),
    integer("ushort", "unsigned short", 2, false),
    integer("int", "int", 4, true),
    integer("uint", "unsigned", 4, false),
    integer(
      "wchar_t",
      "__WCHAR_TYPE__",
      platform.wcharSize,
      platform.wcharSigned,
    ),
    integer("long", "long", platform.longSize, true, "bigint"),
    integer("ulong", "unsigned long", platform.longSize, false, "bigint"),
    integer("longlong", "long long", 8, true),
    integer("ulonglong", "unsigned long long", 8, false),
    integer("size_t", "__SIZE_TYPE__", 8, false),
    integer("ssize_t", "__PTRDIFF_TYPE__", 8, true),
    integer("ptrdiff_t", "__PTRDIFF_TYPE__", 8, true),
    integer("intptr_t", "__INTPTR_TYPE__", 8, true),
    integer("uintptr_t", "__UINTPTR_TYPE__", 8, false),
    integer("time_t", "__INT64_TYPE__", 8, true),
    integer("int128", "__int128", 16, true),
    integer("uint128", "unsigned __int128", 16, false),
    integer("number", "long long", 8, true, "number"),
    integer("enum", "enum choice", 4, true),
    integer("bool", "_Bool", 1, false, "boolean"),
    integer("bool32", "unsigned", 4, false, "boolean"),
    float("float", "float", "binary32"),
    float("double", "double", "binary64"),
    float("longdouble", "long double", platform.longDouble),
    ...platform.os === "linux" ? [float("float128", quad, "binary128")] : [],
    float("float16", "_Float16", "binary16"),
    { kind: "pointer", name: "pointer", spelling: "void *", size: 8 },
    { kind: "pointer", name: "ptr", spelling: "int *", size: 8 },
    string("string", "char", ""),
    string("string16", "__CHAR16_TYPE__", "u"),
    string("wstring", "__WCHAR_TYPE__", "L"),
  ];
}

/** The complex type of a float type. */
export function complexOf(float: Scalar & { kind: "float" }): Scalar {
  const part = float.spelling;
  const spelling = `_Complex ${part === "__float128" ? "_Float128" : part}`;
  return { ...float, kind: "complex", part, spelling, size: 2 * float.size };
}

/** The shape that the library's layout rules give a type. */
export function shapeOf(platform: Platform, type: CType): Shape {
  switch (type.kind) {
    case "float":
      return floatShape(type.format);
    case "complex":
      return complexShape(floatShape(type.format));
    case "chars":
      return arrayShape(integerShape(1), type.length);
    case "array":
      return arrayShape(shapeOf(platform, type.element), type.length);
    case "record":
      return layoutRecord(
        platform,
        type.fields.map((field) => ({
          shape: shapeOf(platform, field.type),
          bitWidth: field.bitWidth,
          unnamed: field.name === undefined && field.bitWidth !== undefined,
          align: field.align,
        })),
        type,
      );
    default:
      return integerShape(type.size);
  }
}

/** Declares `name` to be of `type`; without a name, spells the type. */
export function declare(type: CType | null, name = ""): string {
  if (type?.kind === "array") {
    return declare(type.element, `${name}[${type.length ?? ""}]`);
  }
  if (type?.kind === "chars") return `char ${name}[${type.length}]`;
  return `${
    type === null ? "void" : type.kind === "record" ? type.name : type.spelling
  } ${name}`.trim();
}

/** Defines every record that `types` need, each once and before its use. */
export function define(types: readonly CType[]): string {
  const seen = new Set<CRecord>();
  let source = "";
  function visit(type: CType, anonymous: boolean): void {
    if (type.kind === "array") visit(type.element, false);
    if (type.kind !== "record" || seen.has(type)) return;
    seen.add(type);
    for (const field of type.fields) {
      visit(field.type, field.name === undefined);
    }
    if (anonymous) return;
    const typedef = `typedef ${body(type)} ${type.name};\n`;
    source += type.pack
      ? `#pragma pack(${type.pack})\n${typedef}#pragma pack()\n`
      : typedef;
  }
  for (const type of types) visit(type, false);
  return source;
}

function body({ union, align, fields }: CRecord): string {
  const lines = fields.map(({ name, type, bitWidth, align }) => {
    if (bitWidth !== undefined) return `${declare(type, name)} : ${bitWidth};`;
    if (name === undefined) return `${body(type as CRecord)};`;
    return `${align ? `_Alignas(${align}) ` : ""}${declare(type, name)};`;
  });
  const attribute = align ? ` __attribute__((aligned(${align})))` : "";
  return `${union ? "union" : "struct"}${attribute} { ${lines.join(" ")} }`;
}
