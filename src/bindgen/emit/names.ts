import type { Constant, Header, TypeDeclaration } from "../model.ts";
import { SUPPORT_NAMES } from "../translate/support.ts";
import type { Name } from "./forms.ts";
import { claimIdentifier } from "./syntax.ts";

/** What every generated module exports. */
const OWN_EXPORTS = ["open", "symbols", "target"];

/** The types of Holdfast that a generated module may import. */
export const IMPORTED_TYPES = [
  "AliasField",
  "AnonymousField",
  "ArrayType",
  "CharPointerType",
  "CharsType",
  "ComplexType",
  "EnumType",
  "Field",
  "FlexibleField",
  "FunctionOf",
  "FunctionType",
  "In",
  "InitOf",
  "InputOf",
  "IntegerType",
  "Library",
  "LibraryName",
  "LibraryOptions",
  "OpaqueType",
  "PaddingField",
  "Ptr",
  "StructType",
  "ValueOf",
] as const;

/** The other imports and globals that it refers to. */
export const OWN_LOCALS: readonly string[] = [
  "c",
  "dlopen",
  "Pointer",
  "Deno",
  "Error",
  "Record",
  "Object",
  "Fn",
  "fn",
  "FieldOf",
  "Get",
  "Put",
  "Macro",
  "macro",
  "lazily",
  "compiledLibrary",
  "openAndLink",
  "Map",
  "Reflect",
  "Proxy",
  "Symbol",
  "Uint8Array",
  "NoInfer",
  // A typedef is a type too, and no type can have one of these names.
  ..."any bigint boolean never number object string symbol unknown".split(" "),
  ..."as infer intrinsic keyof readonly unique".split(" "),
  ...SUPPORT_NAMES,
];

/** The names of a module's types and constants. */
export type Names = ReadonlyMap<TypeDeclaration | Constant, Name>;

/** Names everything. Where C names collide, a tag gives way: `struct_stat`. */
export function assignNames({ types, constants, indirect }: Header): Names {
  const exports = new Set(OWN_EXPORTS);
  const locals = new Set([...OWN_EXPORTS, ...OWN_LOCALS, ...IMPORTED_TYPES]);
  return new Map([false, true].flatMap((late) =>
    claimNames(
      types.filter((each) => indirect.has(each) === late),
      constants.filter((each) => indirect.has(each) === late),
      exports,
      locals,
    )
  ));
}

function claimNames(
  types: readonly TypeDeclaration[],
  constants: readonly Constant[],
  exports: Set<string>,
  locals: Set<string>,
): [TypeDeclaration | Constant, Name][] {
  const withOrigin = (origin: string): TypeDeclaration[] =>
    types.filter((type) => type.origin === origin);
  const byRank = [
    ...withOrigin("typedef"),
    ...constants,
    ...withOrigin("tag"),
    ...withOrigin("invented"),
  ];
  const owners = new Map(byRank.toReversed().map((each) => [each.name, each]));
  for (const name of exports) owners.delete(name);
  for (const name of owners.keys()) exports.add(name);
  return byRank.map((each) => {
    const isTag = "origin" in each && each.origin === "tag";
    const exported = owners.get(each.name) === each
      ? each.name
      : claimIdentifier(
        isTag ? `${each.kind}_${each.name}` : each.name,
        exports,
      );
    return [each, { exported, local: claimIdentifier(exported, locals) }];
  });
}
