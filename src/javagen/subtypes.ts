// Writes what `jvm.implement` and `jvm.extend` take. Java calls these methods, so
// their arguments are read as results, and their results are taken as arguments.

import { byName, type Hierarchy } from "./hierarchy.ts";
import { scopeOf } from "./instances.ts";
import {
  compareText,
  type JavaClass,
  type JavaType,
  type Method,
  type Scope,
  substituteIn,
  withoutLocals,
} from "./model.ts";
import { type Overloads, propertyKey } from "./overloads.ts";
import {
  angled,
  NO_VARIABLES,
  parameterNames,
  type TypeText,
  union,
} from "./type_text.ts";

export class Subtypes {
  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly text: TypeText,
    private readonly overloads: Overloads,
  ) {}

  /** The type of the JS object that has a subtype's methods. */
  write(type: JavaClass): string {
    const scope = scopeOf(type);
    const parents = this.hierarchy.parents(type.name);
    const own = [...this.#overridable(type.name)].flatMap(([key, methods]) => {
      const line = this.#method(methods, scope);
      const inherited = parents.flatMap(({ name, args }) => {
        const theirs = this.#overridable(name).get(key);
        return theirs ? [theirs.map((m) => substituteIn(m, args))] : [];
      });
      const isInherited = inherited.length > 0 &&
        inherited.every((theirs) =>
          this.#method(theirs, scope, parameterNames(methods.at(-1)!)) === line
        );
      return isInherited ? [] : [`  ${propertyKey(key)}${line};\n`];
    });
    const sealed = new Set(
      parents.flatMap(({ name }) => [...this.#overridable(name).keys()])
        .filter((key) => !this.#overridable(type.name).has(key)),
    );
    // These have become final, and a supertype may still require them.
    for (const key of sealed) own.push(`  ${propertyKey(key)}?: never;\n`);
    const base = parents
      .map((parent) => this.text.instance(parent, scope, "$Methods"))
      .join(" & ");
    const body = `{\n${own.join("")}}`;
    return `export type ${this.text.identifier(type.name)}$Methods${
      angled(scope.variable)
    } = ${
      own.length === 0 ? base : base ? `Override<${base}, ${body}>` : body
    };\n`;
  }

  /** An interface that gives a subtype's object the type arguments that its methods show. */
  made(type: JavaClass): string {
    const abstract = this.hierarchy.methods(type.name)
      .filter((method) => method.isAbstract);
    const args = type.typeParameters.map(({ bound }, index) => {
      const isIt = (part: JavaType): boolean =>
        part.kind === "variable" && part.index === index;
      const places = [
        ...abstract.flatMap(({ name, parameters }) =>
          parameters.flatMap((part, i) => isIt(part) ? [[name, `${i}`]] : [])
        ),
        ...abstract.filter(({ result }) => isIt(result))
          .map(({ name }) => [name, "result"]),
      ];
      const otherwise = this.text.result(bound, NO_VARIABLES);
      return places.length === 0
        ? otherwise
        : `Shown<this["methods"], ${JSON.stringify(places)}, ${otherwise}>`;
    });
    const name = this.text.identifier(type.name);
    return `export interface ${name}$Made {
  readonly methods: unknown;
  readonly instance: ${name}${angled(args)};
}\n`;
  }

  /** The signatures of the protected methods that a subclass's object has. */
  protectedMethods(type: JavaClass): string[] {
    const bounds = type.typeParameters.map(({ bound }) => bound);
    const methods = this.hierarchy.methods(type.name)
      .filter((method) => method.isProtected)
      .map((method) => substituteIn(method, bounds));
    return [...Map.groupBy(methods, (method) => method.name)]
      .flatMap(([key, group]) =>
        this.overloads.declare(key, group, NO_VARIABLES)
      );
  }

  /** The overloads that a JS method of each name replaces, the longest last. */
  readonly #overridable = byName((name): Map<string, Method[]> => {
    const { isInterface } = this.hierarchy.read(name);
    const methods = this.hierarchy.methods(name)
      .filter((method) => !method.isFinal).map(withoutLocals)
      .sort((a, b) =>
        compareText(a.name, b.name) || a.parameters.length - b.parameters.length
      );
    const groups = Map.groupBy(methods, (method) => method.name);
    for (const [key, group] of isInterface ? [] : groups) {
      // A function with more parameters than the abstract ones replaces all.
      const abstract = group.filter((method) => method.isAbstract);
      const most = abstract.at(-1)?.parameters.length;
      if (most === group.at(-1)!.parameters.length) groups.set(key, abstract);
    }
    return groups;
  });

  /** One signature for a function that stands for all of the overloads. */
  #method(
    methods: readonly Method[],
    scope: Scope,
    names = parameterNames(methods.at(-1)!),
  ): string {
    const parameters = methods.at(-1)!.parameters.map((_, i) => {
      const having = methods.filter((method) => i < method.parameters.length);
      const types = having.map((m) => this.text.result(m.parameters[i], scope));
      const optional = having.length < methods.length ? "?" : "";
      return `${names[i]}${optional}: ${union(types.sort())}`;
    });
    const replies = methods.map(({ result }) => this.text.reply(result, scope));
    const optional = methods.some((method) => method.isAbstract) ? "" : "?";
    return `${optional}(${parameters.join(", ")}): ${union(replies.sort())}`;
  }
}
