import { shorten, showName } from "../../errors/brief.ts";
import { layoutRecord, type MemberDeclaration } from "../../abi/layout.ts";
import { host } from "../../abi/platform.ts";
import type { Member, RecordShape } from "../../abi/shape.ts";
import { Site } from "../../errors/site.ts";
import { isTable } from "../keys.ts";
import {
  type Access,
  Alias,
  BitAccess,
  FlexibleAccess,
  SpecialField,
} from "./fields.ts";
import { storableType, type Type } from "../model.ts";
import { Address } from "../pointers/address.ts";

/** One member of one union, which a field is or is inside of. */
export interface Arm {
  /** Tells the unions of one record apart. */
  readonly union: string;
  readonly index: number;
}

/** A field that is a property of a record's views. */
export interface Field {
  readonly name: string;
  readonly offset: number;
  /** The number of bytes that it touches. */
  readonly size: number;
  readonly access: Access;
  /** The unions that it shares bytes in, outermost first. */
  readonly arms: readonly Arm[];
}

/** A struct or union as its generated code needs it. */
export interface RecordType extends Type {
  readonly name: string;
  readonly fields: ReadonlyMap<string, Field>;
  /** The fields and their aliases. */
  readonly properties: ReadonlyMap<string, Field>;
}

/** Checks a user's field list and lays it out. */
export function layOutFields(
  action: string,
  union: boolean,
  given: unknown,
  options: unknown = {},
): {
  shape: RecordShape;
  fields: Map<string, Field>;
  properties: Map<string, Field>;
  bases: Type[];
} {
  const all = checkedEntries(action, given);
  const entries = all.filter(([, field]) => !(field instanceof Alias));
  const members = entries.map(([name, field]): SpecialField | Type =>
    field instanceof SpecialField
      ? field
      : storableType(field, action, `field ${name}`)
  );
  const declarations = members.map((member): MemberDeclaration =>
    member instanceof SpecialField
      ? member.declaration
      : { shape: member.shape! }
  );
  const layout = { ...checkedOptions(action, options), union };
  let shape: RecordShape;
  try {
    shape = layoutRecord(host, declarations, layout);
  } catch (error) {
    (error as Error).message = `Cannot ${shorten(action)}: ${
      (error as Error).message
    }`;
    throw error;
  }
  const fields = new Map<string, Field>();
  entries.forEach(([name], index) => {
    const arms = union ? [{ union: "", index }] : [];
    const placed = shape.members[index];
    for (const field of fieldsOf(name, members[index], placed, index, arms)) {
      if (fields.has(field.name)) {
        throw new TypeError(
          `Cannot ${shorten(action)}: two fields are called ${
            showName(field.name)
          }; rename one, or make the anonymous member a named one`,
        );
      }
      fields.set(field.name, field);
    }
  });
  const bases = members.filter((_, i) => shape.members[i].offset === 0)
    .map((member) =>
      (member instanceof SpecialField ? member.type : member).part
    )
    .filter((type) => type.shape!.kind === "record");
  const properties = all.length > entries.length ? new Map(fields) : fields;
  for (const [name, alias] of all) {
    if (!(alias instanceof Alias)) continue;
    const site = new Site(action, `alias ${name}`, alias.type);
    if (fields.has(name)) {
      throw new TypeError(site.message("has the name of a field; rename it"));
    }
    properties.set(name, { ...aliased(alias, fields, site), name });
  }
  return { shape, fields, properties, bases };
}

/** The field that an alias leads to, placed in the outermost record. */
function aliased(
  { type, path }: Alias,
  fields: ReadonlyMap<string, Field>,
  site: Site,
): Field {
  let found = fields.get(path[0]);
  for (const name of path.slice(1)) {
    const inner = (found?.access as Partial<RecordType>)?.fields?.get(name);
    found = inner && within(found!, `at${found!.offset}`, inner);
  }
  const access = found?.access as Partial<Type> | undefined;
  // What a pointer points to may not be declared yet.
  const agrees = access instanceof Address
    ? type instanceof Address
    : access?.size === type.size && (access.holdsPointers
      ? type.holdsPointers
      : access.representation === type.representation);
  if (agrees) return found!;
  throw site.mismatch(path.join("."), "the path of a field of that type");
}

/** A field of the member `outer`, whose unions get `key` to tell them apart. */
function within(
  outer: Pick<Field, "offset" | "arms">,
  key: string | number,
  inner: Field,
): Field {
  return {
    ...inner,
    offset: outer.offset + inner.offset,
    arms: outer.arms.concat(
      inner.arms.map((arm): Arm => ({ ...arm, union: `${key}_${arm.union}` })),
    ),
  };
}

function fieldsOf(
  name: string,
  member: SpecialField | Type,
  { offset, bits, shape }: Member,
  index: number,
  arms: Arm[],
): Field[] {
  const field = { name, offset, size: shape.size, arms };
  if (!(member instanceof SpecialField)) return [{ ...field, access: member }];
  const { kind, type, declaration } = member;
  switch (kind) {
    case "aligned":
      return [{ ...field, access: type }];
    case "flexible":
      return [{ ...field, access: new FlexibleAccess(type) }];
    case "bits": {
      if (declaration.unnamed) return [];
      const access = new BitAccess(type, bits!.offset, bits!.width);
      return [{ ...field, size: bits!.width / 8, access }];
    }
    case "anonymous":
      return [...(type as RecordType).fields.values()].map((inner) =>
        within(field, index, inner)
      );
  }
}

function checkedEntries(action: string, given: unknown): [string, unknown][] {
  if (!isTable(given)) {
    throw new Site(action, "the fields")
      .mismatch(given, "an object such as { x: c.int }");
  }
  const entries = Object.entries(given);
  const numbered = entries.filter(([name]) => `${Number(name) >>> 0}` === name);
  if (numbered.length > 0 && numbered.length < entries.length) {
    throw new TypeError(
      `Cannot ${shorten(action)}: JS moves a key like ${
        numbered[0][0]
      } ahead of the others, so its place is unknown; give it a C name`,
    );
  }
  return entries;
}

function checkedOptions(
  action: string,
  options: unknown,
): { pack?: number; align?: number } {
  const site = new Site(action, "the options");
  if (typeof options !== "object" || options === null) {
    throw site.mismatch(options, "an object");
  }
  for (const key of Object.keys(options)) {
    if (key !== "pack" && key !== "align") {
      throw site.mismatch(key, "pack or align");
    }
  }
  return options;
}
