import type { FieldAlias, Type } from "../model.ts";
import { fieldsOf, recordOf, resolve } from "./shapes.ts";

/** The names in an expansion such as `st_mtim.tv_sec`, if that is all it is. */
export function pathOf(expansion: string): string[] | undefined {
  const path = expansion.split(".").map((name) => name.trim());
  return path.every((name) => /^[A-Za-z_$][\w$]*$/.test(name))
    ? path
    : undefined;
}

/** The type of the field at `path`, if there is one that an alias can stand for. */
export function typeAt(
  record: Type,
  path: readonly string[],
): Type | undefined {
  if (path.length === 0) {
    const resolved = resolve(record);
    return resolved.kind === "array" && !resolved.length ? undefined : record;
  }
  const field = fieldsOf(record).find(({ name }) => name === path[0]);
  return field?.bitWidth === null
    ? typeAt(field.type, path.slice(1))
    : undefined;
}

/** Gives the alias to each of `records` that has its path. Tells whether any has. */
export function addAlias(alias: FieldAlias, records: readonly Type[]): boolean {
  const fit = records.filter((record) =>
    typeAt(record, alias.path) !== undefined &&
    !fieldsOf(record).some(({ name }) => name === alias.name)
  );
  for (const declaration of fit.map((record) => recordOf(record)!)) {
    declaration.aliases = [...declaration.aliases ?? [], alias];
  }
  return fit.length > 0;
}
