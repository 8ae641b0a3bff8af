// Decides which classes get types.

import { JavaError } from "../java/mod.ts";
import type { Hierarchy } from "./hierarchy.ts";
import { classesIn, type JavaClass, JavagenError } from "./model.ts";
import type { Packages } from "./packages.ts";

/** What plain values and the methods of `Jvm` turn into. */
const ALWAYS = [
  ..."Boolean Byte Character Class Double Float Integer Long Short String"
    .split(" ").map((name) => `java.lang.${name}`),
  "java.nio.ByteBuffer",
  "java.time.Instant",
  "java.util.ArrayList",
  "java.util.LinkedHashMap",
  "java.util.LinkedHashSet",
];

/** Every class leads to these, and through them to much that few programs use. */
const DEAD_ENDS =
  /^java\.lang\.(Class$|ClassLoader$|(annotation|constant|invoke|module|reflect)\.)/;

/** Beyond this many, classes come along only from the packages of the named ones. */
const MOST_REACHED = 1500;

export interface Selection {
  /** The named classes and those that came along, in order of name. */
  readonly classes: readonly JavaClass[];
  readonly named: number;
  readonly notes: readonly string[];
}

/** The named classes and packages, and what their members lead to, nearest first. */
export function select(
  names: readonly string[],
  hierarchy: Hierarchy,
  packages: Packages,
): Selection {
  const faults = new Map<string, string>();
  const named = new Set(
    names.flatMap((name) => resolve(name, hierarchy, packages, faults)),
  );
  const chosen = new Set<string>();
  const withAncestors = (all: Iterable<string>): string[] =>
    [...new Set([...all].flatMap((n) => [...hierarchy.ancestors(n).keys()]))]
      .filter((name) => !chosen.has(name));

  const homes = new Set(withAncestors(named).map(packageOf));
  const notes = [];
  let isFull = false;
  let next = [...named, ...ALWAYS];
  for (let distance = 0; next.length > 0; distance++) {
    const reached = chosen.size + withAncestors(next).length - named.size;
    if (!isFull && distance > 1 && reached > MOST_REACHED) {
      isFull = true;
      notes.push(
        `classes of other packages that are ${distance} or more steps from the named ones are left as JavaValue; name any that you need`,
      );
    }
    const step = withAncestors(
      next.filter((name) => !isFull || homes.has(packageOf(name))),
    );
    for (const name of step) chosen.add(name);
    next = step.filter((name) => named.has(name) || !DEAD_ENDS.test(name))
      .flatMap((name) => mentionedBy(hierarchy.read(name)))
      .filter((name) => !chosen.has(name) && hierarchy.read(name).isUsable);
  }

  const classes = [...chosen].sort().map(hierarchy.read);
  for (const { name, fault } of classes) if (fault) faults.set(name, fault);
  for (const name of [...faults.keys()].sort()) {
    notes.push(`${name} lacks its own members: ${faults.get(name)}`);
  }
  return { classes, named: named.size, notes };
}

function packageOf(name: string): string {
  return name.replace(/[^.]*$/, "");
}

function mentionedBy(type: JavaClass): string[] {
  const types = [
    ...type.supertypes,
    ...type.fields.map((field) => field.type),
    ...[...type.constructors, ...type.methods].flatMap((method) => [
      method.result,
      ...method.parameters,
      ...method.exceptions,
      ...method.typeParameters.map(({ bound }) => bound),
    ]),
  ];
  return [...types.flatMap(classesIn), ...type.nested.values()];
}

/** The binary names of what the user named: one class, or a package's public ones. */
function resolve(
  name: string,
  hierarchy: Hierarchy,
  packages: Packages,
  faults: Map<string, string>,
): string[] {
  const refuse = (reason: string): JavagenError =>
    new JavagenError(`Cannot generate types for ${name}: ${reason}`);
  const remedy = "; add the jar that has what it needs with --class-path";

  const found = /^[^[;/]+$/.test(name) ? load(name, hierarchy) : undefined;
  if (typeof found === "string") throw refuse(found + remedy);
  if (found?.fault) throw refuse(found.fault + remedy);
  if (found?.isUsable === false) {
    throw refuse("it is not public, or its module does not export it");
  }
  if (found) return [found.name];

  const members = packages.list(name.replace(/\.\*$/, ""));
  if (members.length === 0) {
    throw refuse(
      "there is no such class, nor a package with classes of its own; give the full name, and its jar or root directory with --class-path",
    );
  }
  let firstFault: string | undefined;
  const usable = members.filter((member) => {
    const type = load(member, hierarchy);
    if (typeof type !== "string") return type?.isPublic;
    faults.set(member, type);
    firstFault ??= type;
    return false;
  });
  if (usable.length > 0) return usable;
  throw refuse(
    firstFault ? firstFault + remedy : "it exports no public class",
  );
}

/** The class, or why it does not load; undefined if there is none. */
function load(
  name: string,
  hierarchy: Hierarchy,
): JavaClass | string | undefined {
  try {
    return hierarchy.read(name);
  } catch (error) {
    if (!(error instanceof JavaError)) throw error;
    if (error.className !== "java.lang.ClassNotFoundException") {
      return error.message;
    }
    // Source code writes Map.Entry for Map$Entry.
    const nested = name.replace(/\.(?=[^.]*$)/, () => "$");
    return nested === name ? undefined : load(nested, hierarchy);
  }
}
