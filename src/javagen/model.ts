// Java's classes as plain data.

/** A type in a signature. A wildcard is its bound. */
export type JavaType =
  | {
    readonly kind: "primitive";
    readonly name: string;
    readonly refusesBigint?: boolean;
  }
  | ClassType
  | { readonly kind: "array"; readonly element: JavaType }
  /** A type parameter of the class, or of the method, by its place. */
  | { readonly kind: "variable" | "local"; readonly index: number }
  /** What a subclass gave for a supertype's variable, which Java erases. */
  | { readonly kind: "given"; readonly type: JavaType };

export interface ClassType {
  readonly kind: "class";
  /** The binary name, such as `java.util.Map$Entry`. */
  readonly name: string;
  /** One for each type parameter, even where Java's source has a raw type. */
  readonly args: readonly JavaType[];
  /** Whether a function for it may get null as its last argument. */
  readonly getsNull?: boolean;
}

export interface TypeParameter {
  readonly name: string;
  /** Its erasure. */
  readonly bound: ClassType;
}

/** The names of the type variables that are in sight. */
export interface Scope {
  readonly variable: readonly string[];
  readonly local: readonly string[];
}

/** A method or constructor. */
export interface Method {
  readonly name: string;
  readonly typeParameters: readonly TypeParameter[];
  readonly parameters: readonly JavaType[];
  /** Empty unless the class was compiled with `-parameters`. */
  readonly parameterNames: readonly string[];
  readonly result: JavaType;
  readonly exceptions: readonly JavaType[];
  readonly isVarargs: boolean;
  readonly isStatic: boolean;
  readonly isAbstract: boolean;
  readonly isFinal: boolean;
  readonly isProtected: boolean;
  readonly isNullable: boolean;
  /** Whether it may return its last argument. */
  readonly isDefaulting?: boolean;
}

export interface Field {
  readonly name: string;
  readonly type: JavaType;
  readonly isStatic: boolean;
  readonly isFinal: boolean;
}

/** A class or interface, with the public and protected members that it declares. */
export interface JavaClass {
  readonly name: string;
  /** As source code writes it, such as `java.util.Map.Entry`. */
  readonly sourceName: string;
  readonly typeParameters: readonly TypeParameter[];
  /** The superclass, which for an interface is Object, and then the interfaces. */
  readonly supertypes: readonly ClassType[];
  /** Whether any code may name it. */
  readonly isPublic: boolean;
  /** Whether the bridge may use the members that it declares. */
  readonly isUsable: boolean;
  readonly isInterface: boolean;
  readonly isAbstract: boolean;
  readonly isFinal: boolean;
  readonly constructors: readonly Method[];
  readonly methods: readonly Method[];
  readonly fields: readonly Field[];
  /** Binary names by simple name, with inherited ones. */
  readonly nested: ReadonlyMap<string, string>;
  /** Why its members cannot be read, if they cannot. It then has none. */
  readonly fault?: string;
}

/** A failure that is the user's to mend. */
export class JavagenError extends Error {}

export function classType(name: string, ...args: JavaType[]): ClassType {
  return { kind: "class", name, args };
}

export const OBJECT: ClassType = classType("java.lang.Object");

/** The class as its own members see it. */
export function selfType({ name, typeParameters }: JavaClass): ClassType {
  const args = typeParameters.map((_, index): JavaType => (
    { kind: "variable", index }
  ));
  return { kind: "class", name, args };
}

/** The type with each variable of one kind replaced. */
export function substitute<Type extends JavaType>(
  type: Type,
  args: readonly JavaType[],
  kind: "variable" | "local" = "variable",
): Type extends ClassType ? ClassType : JavaType {
  function visit(part: JavaType): JavaType {
    switch (part.kind) {
      case "class":
        return { ...part, args: part.args.map(visit) };
      case "array":
        return { kind: "array", element: visit(part.element) };
      case "given":
        return { kind: "given", type: visit(part.type) };
      default:
        return part.kind === kind ? args[part.index] ?? OBJECT : part;
    }
  }
  return visit(type) as ClassType;
}

export function substituteIn(
  method: Method,
  args: readonly JavaType[],
  kind?: "variable" | "local",
): Method {
  if (args.length === 0) return method;
  return {
    ...method,
    parameters: method.parameters.map((type) => substitute(type, args, kind)),
    result: substitute(method.result, args, kind),
  };
}

/** The method with its own type parameters replaced by their bounds. */
export function withoutLocals(method: Method): Method {
  const bounds = method.typeParameters.map(({ bound }) => bound);
  return { ...substituteIn(method, bounds, "local"), typeParameters: [] };
}

export function unwrap(type: JavaType): Exclude<JavaType, { kind: "given" }> {
  return type.kind === "given" ? unwrap(type.type) : type;
}

/** The type without type arguments, as Java spells it; a variable is `?`. */
export function erasure(wrapped: JavaType): string {
  const type = unwrap(wrapped);
  if (type.kind === "array") return `${erasure(type.element)}[]`;
  return "name" in type ? type.name : "?";
}

/** Whether the type names a type parameter of its method. */
export function hasLocal(wrapped: JavaType): boolean {
  const type = unwrap(wrapped);
  if (type.kind === "array") return hasLocal(type.element);
  return type.kind === "class"
    ? type.args.some(hasLocal)
    : type.kind === "local";
}

/** The names of all the classes in a type. */
export function classesIn(wrapped: JavaType): string[] {
  const type = unwrap(wrapped);
  if (type.kind === "array") return classesIn(type.element);
  return type.kind === "class"
    ? [type.name, ...type.args.flatMap(classesIn)]
    : [];
}

/** An order that is the same in every locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
