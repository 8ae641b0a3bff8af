// What follows from the supertypes of a class.

import {
  type ClassType,
  erasure,
  type JavaClass,
  type Method,
  OBJECT,
  selfType,
  substitute,
  substituteIn,
  withoutLocals,
} from "./model.ts";

/** Remembers what `compute` gives for each class name. */
export function byName<T>(compute: (name: string) => T): (name: string) => T {
  const known = new Map<string, T>();
  return (name) => {
    if (!known.has(name)) known.set(name, compute(name));
    return known.get(name)!;
  };
}

/** The same for two methods if one overrides the other. */
export function overrideKey(method: Method): string {
  const erased = withoutLocals(method).parameters.map(erasure);
  return `${method.name}(${erased})`;
}

export class Hierarchy {
  constructor(readonly read: (name: string) => JavaClass) {}

  /** The class and all its supertypes, in terms of its own type parameters. */
  readonly ancestors: (name: string) => ReadonlyMap<string, ClassType> = byName(
    (name) => {
      const type = this.read(name);
      const all = new Map([[name, selfType(type)]]);
      for (const parent of this.parents(name)) {
        for (const [key, ancestor] of this.ancestors(parent.name)) {
          if (!all.has(key)) all.set(key, substitute(ancestor, parent.args));
        }
      }
      return all;
    },
  );

  /** The direct supertypes, without those that another of them implies. */
  readonly parents: (name: string) => readonly ClassType[] = byName((name) => {
    const { supertypes } = this.read(name);
    return supertypes.filter((parent) =>
      !supertypes.some((other) =>
        other !== parent && this.isA(other.name, parent.name)
      )
    );
  });

  /** The instance methods, declared or inherited, that nothing overrides. */
  readonly methods: (name: string) => readonly Method[] = byName((name) => {
    const type = this.read(name);
    const all = new Map<string, { method: Method; owner: JavaClass }>();
    for (const ancestor of this.ancestors(name).values()) {
      const owner = this.read(ancestor.name);
      for (const declared of owner.methods) {
        if (declared.isStatic) continue;
        if (declared.isProtected && owner.name === OBJECT.name) continue;
        const method = substituteIn(declared, ancestor.args);
        const key = overrideKey(method);
        const rival = all.get(key)?.owner;
        // A class's method beats an interface's, as Object's does a redeclared `equals`.
        const wins = rival === undefined ||
          (rival.isInterface === owner.isInterface
            ? this.isA(owner.name, rival.name)
            : rival.isInterface);
        if (wins) all.set(key, { method, owner });
      }
    }
    // An override with raw parameter types has another key, so trust the class.
    return Array.from(
      all.values(),
      ({ method }) =>
        type.isAbstract ? method : { ...method, isAbstract: false },
    );
  });

  /** The one abstract method of a functional interface. */
  readonly functionalMethod: (name: string) => Method | undefined = byName(
    (name) => {
      const { isInterface, fault } = this.read(name);
      if (!isInterface || fault) return undefined;
      const abstract = this.methods(name).filter((m) => m.isAbstract);
      return abstract.length === 1 ? withoutLocals(abstract[0]) : undefined;
    },
  );

  isA(name: string, ancestor: string): boolean {
    return this.ancestors(name).has(ancestor);
  }

  /** The class and its superclasses, nearest first. */
  superclasses(name: string): JavaClass[] {
    const type = this.read(name);
    const [parent] = type.supertypes;
    return parent ? [type, ...this.superclasses(parent.name)] : [type];
  }
}
