// Writes the interface of what `findClass` returns for a class.

import { type Hierarchy, overrideKey } from "./hierarchy.ts";
import { type Instances, scopeOf } from "./instances.ts";
import {
  type ClassType,
  classType,
  compareText,
  type JavaClass,
  type JavaType,
  type Method,
  substituteIn,
  withoutLocals,
} from "./model.ts";
import { type Overloads, propertyKey } from "./overloads.ts";
import type { Subtypes } from "./subtypes.ts";
import { NO_VARIABLES, type TypeText, union } from "./type_text.ts";

export class Statics {
  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly text: TypeText,
    private readonly overloads: Overloads,
    private readonly instances: Instances,
    private readonly subtypes: Subtypes,
    /** The classes that have such an interface. */
    private readonly found: ReadonlySet<string>,
  ) {}

  write(type: JavaClass): string {
    const raw = classType(
      type.name,
      ...type.typeParameters.map(({ bound }) => bound),
    );
    const members = this.#members(type);
    const lines = [
      ...this.#constructors(type),
      ...[...members.keys()].sort(compareText).flatMap((k) => members.get(k)!),
      'readonly "for jvm": {',
      ...this.#forJvm(type, raw).map((line) => `  ${line}`),
      "};",
    ];
    return `export interface ${
      this.text.identifier(type.name)
    }$Class extends ClassOf<${this.text.instance(raw, NO_VARIABLES)}${
      this.text.readsAsInstance(type.name)
        ? ""
        : `, ${this.text.result(raw, NO_VARIABLES)}`
    }> {\n${lines.map((line) => `  ${line}\n`).join("")}}\n${
      isGenericBase(type) ? this.subtypes.made(type) : ""
    }`;
  }

  #constructors(type: JavaClass): string[] {
    if (type.isAbstract) return [];
    // The class's type parameters become the constructor's first.
    const count = type.typeParameters.length;
    const locals = (start: number, length: number): JavaType[] =>
      Array.from({ length }, (_, i) => ({ kind: "local", index: start + i }));
    const made = classType(type.name, ...locals(0, count));
    const constructors = type.constructors.filter((c) => !c.isProtected).map(
      (declared): Method => {
        const own = declared.typeParameters;
        const moved = substituteIn(
          declared,
          locals(count, own.length),
          "local",
        );
        return {
          ...substituteIn(moved, made.args),
          typeParameters: [...type.typeParameters, ...own],
          result: made,
        };
      },
    );
    return this.overloads.write(
      constructors,
      NO_VARIABLES,
      ({ result }, scope) => this.text.instance(result as ClassType, scope),
    ).map((signature) => `new ${signature};`);
  }

  /** A method hides a field, and a field a nested class. */
  #members(type: JavaClass): Map<string, string[]> {
    const members = new Map<string, string[]>();
    for (const [key, name] of type.nested) {
      if (!this.found.has(name)) continue;
      members.set(key, [
        `readonly ${propertyKey(key)}: ${this.text.identifier(name)}$Class;`,
      ]);
    }
    const owners = [...this.hierarchy.ancestors(type.name).keys()]
      .map(this.hierarchy.read).filter((owner) => owner.isUsable);
    for (const field of owners.reverse().flatMap((owner) => owner.fields)) {
      if (!field.isStatic) continue;
      members.set(field.name, this.instances.field(field, NO_VARIABLES));
    }
    const methods = new Map<string, Method>();
    for (const owner of this.hierarchy.superclasses(type.name).reverse()) {
      for (const method of owner.isUsable ? owner.methods : []) {
        if (!method.isStatic || method.isProtected) continue;
        const marked = this.instances.withNull(owner.name, method);
        methods.set(overrideKey(method), marked);
      }
    }
    for (const [key, group] of Map.groupBy(methods.values(), (m) => m.name)) {
      members.set(key, this.overloads.declare(key, group, NO_VARIABLES));
    }
    return members;
  }

  /** What `cast`, `implement` and `extend` need to know. */
  #forJvm(type: JavaClass, raw: ClassType): string[] {
    const lines = [`accepts: ${this.text.input(raw, NO_VARIABLES)};`];
    const isOpen = type.isInterface ||
      !type.isFinal && type.isPublic && type.constructors.length > 0;
    if (!isOpen) return lines;

    const key = type.isInterface ? "implement" : "extend";
    const methods = (args: readonly string[]): string => {
      const scope = { variable: args, local: [] };
      const self = this.hierarchy.ancestors(type.name).get(type.name)!;
      const object = this.text.instance(self, scope, "$Methods");
      const lambda = this.text.lambda(self, scope);
      return lambda ? `${object} | ${lambda}` : object;
    };
    const bounds = raw.args.map((arg) => this.text.result(arg, NO_VARIABLES));
    lines.push(`${key}: ${methods(bounds)};`);
    if (isGenericBase(type)) {
      lines.push(`made: ${this.text.identifier(type.name)}$Made;`);
    }
    if (bounds.length > 0) {
      const { variable } = scopeOf(type);
      const object = `${this.text.identifier(type.name)}$Methods<${
        variable.map(() => "never").join(", ")
      }>`;
      const functional = this.hierarchy.functionalMethod(type.name);
      const lambda = functional &&
        ` | ${object}[${JSON.stringify(functional.name)}]`;
      lines.push(`${key}Annotated: ${object}${lambda ?? ""};`);
    }
    if (type.isInterface) return lines;

    const constructors = type.constructors
      .map((declared) => substituteIn(withoutLocals(declared), raw.args));
    const tuples = this.overloads.tuples(constructors, NO_VARIABLES);
    lines.push(`arguments: ${union(tuples)};`);
    const inner = this.subtypes.protectedMethods(type);
    if (inner.length > 0) {
      lines.push("protected: {", ...inner.map((line) => `  ${line}`), "};");
    }
    return lines;
  }
}

function isGenericBase({ isAbstract, typeParameters }: JavaClass): boolean {
  return isAbstract && typeParameters.length > 0;
}
