import type { Documented, Type } from "../model.ts";
import { fieldsOf, recordOf, resolve } from "./shapes.ts";

/** The names in an expansion such as `st_mtim.tv_sec`, if that is all it is. */
export function pathOf(expansion: string): string[] | undefined {
  const path = expansion.split(".").map((name) => name.trim());
  return path.every((name) => /^[A-Za-z_$][\w$]*$/.test(name))
    ? path
    : undefined;
}

/** Gives the alias to each of `records` that has the path. Tells whether any has. */
export function addAlias(
  { name, doc }: Documented,
  path: readonly string[],
  records: readonly Type[],
): boolean {
  return records.filter((record) => {
    if (fieldsOf(record).some((field) => field.name === name)) return false;
    let type: Type | undefined = record;
    for (const step of path) {
      type = type &&
        fieldsOf(type).find((field) =>
          field.name === step && field.bitWidth === null
        )?.type;
    }
    const resolved = type && resolve(type);
    if (
      resolved === undefined || resolved.kind === "array" && !resolved.length
    ) return false;
    const declaration = recordOf(record)!;
    declaration.aliases = [...declaration.aliases ?? [], {
      name,
      doc,
      path,
      type: type!,
    }];
    return true;
  }).length > 0;
}
