// The TypeScript for a Java type: what the bridge gives for it, and what it takes.

import type { Hierarchy } from "./hierarchy.ts";
import {
  type ClassType,
  erasure,
  hasLocal,
  type JavaClass,
  type JavaType,
  type Method,
  OBJECT,
  type Scope,
  substituteIn,
  unwrap,
} from "./model.ts";

/** Each primitive's box, what it reads as, and what its array reads as. */
const PRIMITIVES = new Map([
  ["boolean", ["java.lang.Boolean", "boolean", "boolean[]"]],
  ["char", ["java.lang.Character", "string", "Uint16Array"]],
  ["byte", ["java.lang.Byte", "number", "Int8Array"]],
  ["short", ["java.lang.Short", "number", "Int16Array"]],
  ["int", ["java.lang.Integer", "number", "Int32Array"]],
  ["long", ["java.lang.Long", "bigint", "BigInt64Array"]],
  ["float", ["java.lang.Float", "number", "Float32Array"]],
  ["double", ["java.lang.Double", "number", "Float64Array"]],
]);

/** The primitive in each box. */
export const UNBOXED: ReadonlyMap<string, string> = new Map(
  Array.from(PRIMITIVES, ([primitive, [box]]) => [box, primitive]),
);

/** The classes whose objects arrive as plain values. */
const PLAIN = new Map([
  ...Array.from(PRIMITIVES.values(), ([box, reads]) => [box, reads] as const),
  ["java.lang.String", "string"],
  ["java.lang.Void", "null"],
]);

const ARRAY_SUPERTYPES = ["java.io.Serializable", "java.lang.Cloneable"];

const CONTAINERS = [
  "java.lang.Iterable",
  "java.util.Iterator",
  "java.util.Map",
];

/** A function may return a function, and so on for ever. */
const MOST_NESTED_FUNCTIONS = 2;

export const NO_VARIABLES: Scope = { variable: [], local: [] };

export function union(parts: readonly string[]): string {
  return [...new Set(parts)].join(" | ");
}

export function angled(args: readonly string[]): string {
  return args.length > 0 ? `<${args.join(", ")}>` : "";
}

export function arrayOf(element: string): string {
  return element.includes(" | ") ? `(${element})[]` : `${element}[]`;
}

export class TypeText {
  readonly #hierarchy: Hierarchy;
  readonly #identifiers = new Map<string, string>();

  constructor(hierarchy: Hierarchy, classes: readonly JavaClass[]) {
    this.#hierarchy = hierarchy;
    const taken = new Set<string>();
    for (const { name } of classes) {
      // With an underscore and no dollar sign, it is no other name in the module.
      let identifier = name.replace(/[^A-Za-z0-9]/g, "_")
        .replace(/^(?=\d|[^_]*$)/, "_");
      while (taken.has(identifier)) identifier += "_";
      taken.add(identifier);
      this.#identifiers.set(name, identifier);
    }
  }

  /** The name of a generated class's interface. */
  identifier(name: string): string {
    return this.#identifiers.get(name)!;
  }

  /** The interface of a generated class, with its type arguments. */
  instance(type: ClassType, scope: Scope, suffix = ""): string {
    const args = type.args.map((arg) => this.result(arg, scope));
    return this.identifier(type.name) + suffix + angled(args);
  }

  /** Whether a result of this class is just its generated interface. */
  readsAsInstance(name: string): boolean {
    return this.#identifiers.has(name) && !ARRAY_SUPERTYPES.includes(name) &&
      !PLAIN.has(name) && this.plainSubtypes(name).length === 0;
  }

  /** The boxes, and String, that are of this class. */
  plainSubtypes(name: string): string[] {
    if (!name.startsWith("java.")) return [];
    return [...PLAIN.keys()].filter((plain) =>
      plain !== "java.lang.Void" && this.#hierarchy.isA(plain, name)
    );
  }

  /** A result, a field's value or a callback's argument. */
  result(wrapped: JavaType, scope: Scope): string {
    const type = unwrap(wrapped);
    switch (type.kind) {
      case "primitive":
        return PRIMITIVES.get(type.name)?.[1] ?? "void";
      case "array":
        return type.element.kind === "primitive"
          ? PRIMITIVES.get(type.element.name)![2]
          : arrayOf(this.result(type.element, scope));
      case "class":
        return PLAIN.get(type.name) ?? this.#object(type, scope);
      default:
        return scope[type.kind][type.index];
    }
  }

  /** An argument, a field's new value or a callback's result. */
  input(type: JavaType, scope: Scope, depth = 0): string {
    switch (type.kind) {
      case "primitive":
        if (type.refusesBigint) return `Exclude<${type.name}, bigint>`;
        return type.name === "boolean" ? "bool" : type.name;
      case "array": {
        const element = this.input(type.element, scope, depth);
        if (type.element.kind !== "primitive") return `ArrayOf<${element}>`;
        const { name } = type.element;
        const array = `ArrayOf<${element}, "${name}">`;
        if (name === "boolean") return array;
        const typed = name === "byte" ? "Bytes" : PRIMITIVES.get(name)![2];
        return `${typed} | ${array}`;
      }
      case "class":
        return this.#reference(type, scope, depth);
      default:
        return `Arg<${this.result(type, scope)}>`;
    }
  }

  /** What a JS function may return for a method with this result. */
  reply(type: JavaType, scope: Scope, depth = 0): string {
    return ["void", "java.lang.Void"].includes(erasure(type))
      ? "void"
      : `Reply<${this.input(type, scope, depth)}>`;
  }

  /** The JS function that will do for a functional interface. */
  lambda(type: ClassType, scope: Scope, depth = 0): string | undefined {
    const declared = this.#hierarchy.functionalMethod(type.name);
    if (!declared || depth === MOST_NESTED_FUNCTIONS) return undefined;
    const method = substituteIn(declared, type.args);
    const names = parameterNames(method);
    const parameters = method.parameters.map((parameter, i) =>
      `${names[i]}: ${this.result(parameter, scope)}`
    );
    const orNull = type.getsNull ? " | null" : "";
    const reply = this.reply(method.result, scope, depth + 1);
    return `((${parameters.join(", ")}${orNull}) => ${reply})`;
  }

  #object(type: ClassType, scope: Scope): string {
    if (this.readsAsInstance(type.name)) return this.instance(type, scope);
    const { name } = type;
    if (name === "java.lang.Number") {
      return "number | bigint | java_lang_Number";
    }
    return name === "java.lang.CharSequence"
      ? "string | java_lang_CharSequence"
      : "JavaValue";
  }

  /** A generic element goes by its mark, so that `List<Future<?>>` takes any futures. */
  #element(wrapped: JavaType, scope: Scope): string {
    const type = unwrap(wrapped);
    const isGeneric = type.kind === "class" && type.args.length > 0 &&
      this.readsAsInstance(type.name);
    // TypeScript infers nothing through two marks.
    if (!isGeneric || hasLocal(type)) return this.result(type, scope);
    const args = type.args.map((arg) => this.#element(arg, scope));
    return `Is<${JSON.stringify(type.name)}, [${args.join(", ")}]>`;
  }

  #reference(type: ClassType, scope: Scope, depth: number): string {
    const { name, args } = type;
    if (name === OBJECT.name) return "Anything";
    if (name === "java.lang.String") return "Text";
    const parts = this.plainSubtypes(name).map((plain) => PLAIN.get(plain)!);
    if (UNBOXED.has(name) && /number|bigint/.test(parts[0])) {
      parts.push("number", "bigint");
    }
    const casts = this.plainSubtypes(name).filter((box) => UNBOXED.has(box))
      .map((box) => `"${UNBOXED.get(box)}"`);
    if (casts.length > 0) parts.push(`Cast<${union(casts)}>`);
    const holds = CONTAINERS.some((one) => this.#hierarchy.isA(name, one));
    const given = args.map((arg) =>
      holds ? this.#element(arg, scope) : this.result(arg, scope)
    );
    parts.push(
      given.every((arg) => arg === "JavaValue")
        ? `Ref<${JSON.stringify(name)}>`
        : `Ref<${JSON.stringify(name)}, [${given.join(", ")}]>`,
    );
    if (ARRAY_SUPERTYPES.includes(name)) parts.push("Arrays");
    else if (this.#hierarchy.isA("java.util.ArrayList", name)) {
      const element = this.input(args[0] ?? OBJECT, scope, depth);
      parts.push(`readonly ${arrayOf(element)}`);
    }
    const lambda = this.lambda(type, scope, depth);
    return union(lambda ? [...parts, lambda] : parts);
  }
}

const RESERVED = new Set(
  ("arguments await boolean break byte case catch char class const continue " +
    "debugger default delete do double else enum eval export extends false " +
    "finally float for function if implements import in instanceof int " +
    "interface let long new null package private protected public return " +
    "short static super switch this throw true try typeof var void while " +
    "with yield").split(" "),
);

/** Java's names where the class has them, and else names made from the types. */
export function parameterNames(method: Method): string[] {
  const wanted = method.parameters.map((type, i) => {
    const name = method.parameterNames[i] ??
      erasure(type).replace(/^.*[.$]|(\[\])+$/g, "")
        .replace(/^[A-Z]+(?![a-z])|^[A-Z]/, (start) => start.toLowerCase());
    const isFit = /^[A-Za-z]\w*$/.test(name) && !RESERVED.has(name);
    return isFit ? name : "value";
  });
  const taken = new Set<string>();
  return wanted.map((name, i) => {
    if (wanted.indexOf(name) !== wanted.lastIndexOf(name)) name += i + 1;
    while (taken.has(name)) name += "_";
    taken.add(name);
    return name;
  });
}
