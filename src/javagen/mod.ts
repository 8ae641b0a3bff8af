// Generates TypeScript types for Java classes.

import type { Jvm } from "../java/mod.ts";
import { Hierarchy } from "./hierarchy.ts";
import { Instances } from "./instances.ts";
import { Overloads } from "./overloads.ts";
import { Packages } from "./packages.ts";
import { prelude } from "./prelude.ts";
import { Reflection } from "./reflection.ts";
import { select } from "./selection.ts";
import { Statics } from "./statics.ts";
import { Subtypes } from "./subtypes.ts";
import { TypeText } from "./type_text.ts";

export { JavagenError } from "./model.ts";

export interface JavagenOptions {
  /** Classes and packages. */
  readonly names: readonly string[];
  /** Whether the JVM was given a class path. */
  readonly hasClassPath: boolean;
  /** Where the module imports the Java bridge from. */
  readonly specifier: string;
}

export interface Types {
  readonly code: string;
  /** How many classes were asked for, and how many came along. */
  readonly named: number;
  readonly reached: number;
  readonly notes: readonly string[];
}

/** A module of types for what `jvm` can load. It throws a JavagenError for what it cannot. */
export function generateTypes(
  jvm: Jvm,
  { names, hasClassPath, specifier }: JavagenOptions,
): Types {
  const packages = new Packages(jvm, hasClassPath);
  const reflection = new Reflection(jvm);
  const hierarchy = new Hierarchy((name) => reflection.read(name));
  const { classes, named, notes } = select(names, hierarchy, packages);

  const found = classes.filter(({ isUsable, fault }) => isUsable && !fault);
  const foundNames = new Set(found.map(({ name }) => name));
  const text = new TypeText(hierarchy, classes);
  const overloads = new Overloads(hierarchy, text);
  const instances = new Instances(hierarchy, text, overloads);
  const subtypes = new Subtypes(hierarchy, text, overloads);
  const statics = new Statics(
    hierarchy,
    text,
    overloads,
    instances,
    subtypes,
    foundNames,
  );

  const entries = new Map(
    found.flatMap(({ name, sourceName }) =>
      [sourceName, name].map((key) => [key, text.identifier(name)])
    ),
  );
  const index = `/** The type argument of \`startJvm\`. */
export interface Classes {
  readonly "for jvm": Copies;
${
    Array.from(
      entries,
      ([key, identifier]) => `  ${JSON.stringify(key)}: ${identifier}$Class;\n`,
    ).join("")
  }}\n`;
  const declarations = classes.flatMap((type) => [
    instances.write(type),
    ...foundNames.has(type.name) ? [statics.write(type)] : [],
    ...type.isFinal ? [] : [subtypes.write(type)],
  ]);
  const code = [prelude(names, specifier), index, ...declarations].join("\n");
  return { code, named, reached: classes.length - named, notes };
}
