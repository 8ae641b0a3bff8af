// Writes the interface of a class's objects.
//
// It extends those of its supertypes, and so must be assignable to each. A name
// that it declares again therefore repeats every inherited overload, except one
// that another plainly covers.

import { byName, type Hierarchy } from "./hierarchy.ts";
import {
  type ClassType,
  compareText,
  type Field,
  type JavaClass,
  type JavaType,
  type Method,
  OBJECT,
  type Scope,
  substitute,
  substituteIn,
  unwrap,
} from "./model.ts";
import { withNull } from "./nullable.ts";
import { type Overloads, propertyKey, variableNames } from "./overloads.ts";
import { angled, type TypeText } from "./type_text.ts";

const CLOSEABLE = "java.lang.AutoCloseable";

/** How the bridge iterates, for the first of these that a class is. */
const ITERATED = ["java.lang.Iterable", "java.util.Iterator", "java.util.Map"];

/** Names for comparing methods, whose own may differ. */
const LOCALS = Array.from({ length: 64 }, (_, i) => `#${i}`);

/** The overloads of each name. */
type Methods = ReadonlyMap<string, readonly Method[]>;

export function scopeOf(type: JavaClass): Scope {
  return { variable: variableNames(type.typeParameters), local: [] };
}

/** The member by which a parameter knows an object of this class. */
function mark(name: string, args: readonly string[]): string {
  const parameters = args.map((arg, i) => `arg${i + 1}: ${arg} | Untyped`);
  return `${JSON.stringify(`is ${name}`)}(${parameters.join(", ")}): void;`;
}

export class Instances {
  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly text: TypeText,
    private readonly overloads: Overloads,
  ) {}

  write(type: JavaClass): string {
    const { name } = type;
    const scope = scopeOf(type);
    const parameters = type.typeParameters.map(({ bound }, i) =>
      // Java's generics are invariant, and saying so spares TypeScript much work.
      `in out ${scope.variable[i]} = ${this.text.result(bound, scope)}`
    );
    const parents = this.hierarchy.parents(name).map((parent) => {
      const hidden = this.#hiddenFields(name, parent.name);
      const base = this.text.instance(parent, scope);
      return hidden.length === 0
        ? base
        : `Omit<${base}, ${hidden.map((f) => JSON.stringify(f)).join(" | ")}>`;
    });
    const lines = [
      ...this.#marks(type, scope),
      ...this.#protocols(type, scope),
      ...this.#ownFields(name).flatMap((field) => this.field(field, scope)),
      ...[...this.#methods(name).declared].sort(compareText).flatMap((key) =>
        this.overloads.declare(key, this.#methods(name).all.get(key)!, scope)
      ),
    ];
    return `export interface ${this.text.identifier(name)}${
      angled(parameters)
    }${parents.length > 0 ? ` extends ${parents.join(", ")}` : ""} {\n${
      lines.map((line) => `  ${line}\n`).join("")
    }}\n`;
  }

  field({ name, type, isFinal }: Field, scope: Scope): string[] {
    const key = propertyKey(name);
    const result = this.text.result(type, scope);
    return isFinal ? [`readonly ${key}: ${result};`] : [
      `get ${key}(): ${result};`,
      `set ${key}(value: ${this.text.input(type, scope)});`,
    ];
  }

  /** The method, marked with what is known of null. */
  withNull(owner: string, method: Method): Method {
    return withNull([...this.hierarchy.ancestors(owner).keys()], method);
  }

  /** Each supertype's view of an ancestor, which differ if one is raw. */
  #views(name: string, ancestor: string): ClassType[] {
    return this.hierarchy.parents(name).flatMap((parent) => {
      const seen = this.hierarchy.ancestors(parent.name).get(ancestor);
      return seen ? [substitute(seen, parent.args)] : [];
    });
  }

  #marks(type: JavaClass, scope: Scope): string[] {
    const lines = [mark(type.name, scope.variable)];
    for (const [name, { args }] of this.hierarchy.ancestors(type.name)) {
      const views = this.#views(type.name, name);
      if (new Set(views.map((v) => this.text.instance(v, scope))).size > 1) {
        lines.push(mark(name, args.map((arg) => this.text.result(arg, scope))));
      }
    }
    return lines;
  }

  /** What the bridge adds to Java's own members. */
  #protocols({ name }: JavaClass, scope: Scope): string[] {
    const parents = this.hierarchy.parents(name);
    const lines = [];
    // The second fits the first, as a subtype must, but does not fit `using`.
    if (name === OBJECT.name) lines.push("[Symbol.dispose](_?: never): void;");
    else if (
      this.hierarchy.isA(name, CLOSEABLE) &&
      !parents.every((parent) => this.hierarchy.isA(parent.name, CLOSEABLE))
    ) lines.push("[Symbol.dispose](useJvmClosing: never): void;");

    const iterators = ITERATED.flatMap((iterated) => {
      const own = this.hierarchy.ancestors(name).get(iterated);
      return own ? [own, ...this.#views(name, iterated)] : [];
    }).map(({ args }) => {
      const [first, second] = args.map((arg) => this.text.result(arg, scope));
      const element = second ? `[${first}, ${second}]` : first;
      return `[Symbol.iterator](): IterableIterator<${element}>;`;
    });
    if (ITERATED.includes(name) || new Set(iterators).size > 1) {
      lines.push(...new Set(iterators));
    }
    return lines;
  }

  /** A method hides a field of the same name. */
  #ownFields(name: string): Field[] {
    const { all } = this.#methods(name);
    return this.hierarchy.read(name).fields
      .filter((field) => !field.isStatic && !all.has(field.name));
  }

  /** The fields of `parent` that a field or method of the class hides. */
  #hiddenFields(name: string, parent: string): string[] {
    const { fields } = this.hierarchy.read(name);
    return this.hierarchy.superclasses(parent)
      .flatMap((ancestor) => ancestor.fields)
      .filter((field) => !field.isStatic).map((field) => field.name)
      .filter((key) =>
        !this.#hasMethod(parent, key) &&
        (this.#hasMethod(name, key) ||
          fields.some((own) => own.name === key && !own.isStatic))
      );
  }

  #hasMethod(name: string, key: string): boolean {
    return this.hierarchy.methods(name)
      .some((method) => method.name === key && !method.isProtected);
  }

  /** Whether the interface is assignable to those of all its supertypes. */
  readonly #isWhole = byName((name): boolean =>
    this.hierarchy.parents(name).every((parent) =>
      this.#hiddenFields(name, parent.name).length === 0 &&
      this.#isWhole(parent.name)
    )
  );

  /** All of the interface's methods, and the names that it must declare itself. */
  readonly #methods = byName((name): { all: Methods; declared: string[] } => {
    const type = this.hierarchy.read(name);
    const scope = { ...scopeOf(type), local: LOCALS };
    const own = Map.groupBy(
      type.methods.filter((method) => !method.isStatic && !method.isProtected)
        .map((method) => this.withNull(name, method)),
      (method) => method.name,
    );
    const inherited = this.hierarchy.parents(name).map((parent) => ({
      methods: this.#methods(parent.name).all,
      args: parent.args.map((type): JavaType => ({ kind: "given", type })),
    }));
    const keys = new Set(
      [own, ...inherited.map(({ methods }) => methods)]
        .flatMap((methods) => [...methods.keys()]),
    );
    const all = new Map<string, readonly Method[]>();
    const declared = [];
    for (const key of keys) {
      const lists = inherited.filter(({ methods }) => methods.has(key)).map((
        { methods, args },
      ) => methods.get(key)!.map((method) => substituteIn(method, args)));
      if (!own.has(key) && lists.length === 1) {
        all.set(key, lists[0]);
        continue;
      }
      const merged = this.#merge([own.get(key) ?? [], ...lists].flat(), scope);
      const [first, ...others] = lists.map((list) =>
        this.overloads.write(list, scope).join()
      );
      const isInherited = others.every((other) => other === first) &&
        lists[0]?.length === merged.length &&
        this.#spell(merged, scope) === this.#spell(lists[0], scope);
      all.set(key, isInherited ? lists[0] : merged);
      if (!isInherited) declared.push(key);
    }
    return { all, declared };
  });

  /** What a caller can tell of the overloads. */
  #spell(methods: readonly Method[], scope: Scope): string {
    return methods.map((method) =>
      this.#head(method, scope) + this.overloads.result(method, scope)
    ).sort().join();
  }

  #head(method: Method, scope: Scope): string {
    return [
      method.typeParameters.map(({ bound }) => bound.name),
      method.parameters.map((type) => this.text.input(type, scope)),
      method.isVarargs,
    ].join(";");
  }

  #merge(methods: readonly Method[], scope: Scope): Method[] {
    const groups = Map.groupBy(methods, (method) => this.#head(method, scope));
    return [...groups.values()].flatMap((group) =>
      group.reduce<Method[]>(
        (kept, method) =>
          kept.some((other) => this.#covers(other, method, scope)) ? kept : [
            ...kept.filter((other) => !this.#covers(method, other, scope)),
            method,
          ],
        [],
      )
    );
  }

  /** Whether the first method's result is surely assignable to the second's. */
  #covers(method: Method, other: Method, scope: Scope): boolean {
    if (method.isNullable && !other.isNullable) return false;
    const [narrow, wide] = [unwrap(method.result), unwrap(other.result)];
    const wanted = this.text.result(wide, scope);
    if (this.text.result(narrow, scope) === wanted) return true;
    if (narrow.kind !== "class" || wide.kind !== "class") return false;
    const seen = this.hierarchy.ancestors(narrow.name).get(wide.name);
    return seen !== undefined && this.text.readsAsInstance(narrow.name) &&
      this.text.readsAsInstance(wide.name) && this.#isWhole(narrow.name) &&
      this.text.result(substitute(seen, narrow.args), scope) === wanted;
  }
}
