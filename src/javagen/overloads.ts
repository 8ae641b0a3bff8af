// Writes the overloads of one name. TypeScript takes the first that fits, so their
// order must lead it to the one that the bridge picks.

import type { Hierarchy } from "./hierarchy.ts";
import {
  erasure,
  hasLocal,
  type JavaType,
  type Method,
  OBJECT,
  type Scope,
  substituteIn,
  type TypeParameter,
  unwrap,
  withoutLocals,
} from "./model.ts";
import {
  angled,
  arrayOf,
  parameterNames,
  type TypeText,
  UNBOXED,
  union,
} from "./type_text.ts";

/** In the order in which a whole number prefers them. */
const NUMERIC = ["int", "long", "float", "double", "short", "byte"];

// The ranks of other parameters. The lowest is tried first.
const ARRAY = 100;
const CLASS = 1000;
const ANYTHING = 2000;
const CHAR = 3000;

/** How many overloads `Promising` in src/java/typed_api.ts sees. */
const MOST_MATCHED = 24;

/** Java's type of `null`, which TypeScript spells alike. */
const ONLY_NULL: JavaType = { kind: "primitive", name: "null" };

/** The methods that every JS function has, and that make up `Untyped`. */
const OF_FUNCTIONS = ["apply", "bind", "call"];

/** One way to call a method. One with varargs has two. */
interface Form {
  readonly method: Method;
  readonly isSpread: boolean;
}

/** A member's name as a property. */
export function propertyKey(name: string): string {
  // Bare, these two would not declare a method.
  if (name === "new" || name === "constructor") return `["${name}"]`;
  return /^[A-Za-z_$][\w$]*$/.test(name) ? name : JSON.stringify(name);
}

/** Names for type parameters that are unlike `taken` and the module's own names. */
export function variableNames(
  parameters: readonly TypeParameter[],
  taken: readonly string[] = [],
): string[] {
  const names = [...taken];
  for (const parameter of parameters) {
    const stem = /^[A-Z][A-Z0-9]*$|^[A-Z][a-z]+T$/.test(parameter.name)
      ? parameter.name
      : "T";
    let name = stem;
    for (let n = 2; names.includes(name); n++) name = stem + n;
    names.push(name);
  }
  return names.slice(taken.length);
}

export class Overloads {
  constructor(
    private readonly hierarchy: Hierarchy,
    private readonly text: TypeText,
  ) {}

  /** The declarations of the methods of one name. */
  declare(name: string, methods: readonly Method[], scope: Scope): string[] {
    const signatures = this.write(methods, scope);
    const lines = signatures.map((text) => `${propertyKey(name)}${text};`);
    const isGeneric = methods.some(({ result }) => hasLocal(result));
    if (signatures.length <= MOST_MATCHED && !isGeneric) return lines;
    // The type of `jvm.async` cannot derive these from the others.
    const promised = this.write(
      methods,
      scope,
      (method, inner) => `Promise<${this.result(method, inner)}>`,
    );
    const key = JSON.stringify(`async ${name}`);
    return [...lines, ...promised.map((text) => `${key}${text};`)];
  }

  /** The signatures, each without the name. */
  write(
    methods: readonly Method[],
    scope: Scope,
    result = (method: Method, inner: Scope): string =>
      this.result(method, inner),
  ): string[] {
    const ordered = this.#order(methods)
      .flatMap((method) => this.#variants(method));
    const line = (form: Form, exact: boolean, other = form.method): string => {
      const inner = this.#inside(form.method, scope);
      const results = [form.method, other].map((m) => result(m, inner));
      return `${this.#typeParameters(form.method, inner)}(${
        this.#parameters(form, inner, exact)
      }): ${union(results)}`;
    };
    const fixed = ordered.map((method) => ({ method, isSpread: false }));
    const spread = ordered.filter((method) => method.isVarargs)
      .map((method) => ({ method, isSpread: true }));
    // Where the kind of number decides the result, exact forms go first.
    const exact = fixed.filter(({ method }) => this.#hasRival(method, ordered))
      .map((form) => line(form, true, forFractions(form.method, ordered)));
    return [
      ...new Set([
        ...exact,
        ...[...fixed, ...spread].map((form) => line(form, false)),
      ]),
    ];
  }

  /** The parameter lists as tuples. */
  tuples(methods: readonly Method[], scope: Scope): string[] {
    return methods.flatMap((method) =>
      (method.isVarargs ? [false, true] : [false]).map((isSpread) =>
        `[${this.#parameters({ method, isSpread }, scope, false)}]`
      )
    );
  }

  result(method: Method, scope: Scope): string {
    const type = this.#inferredByMarks(method, scope) ??
      this.text.result(method.result, scope);
    return method.isNullable ? `${type} | null` : type;
  }

  /**
   * The result of a method such as `Function.identity()`, whose type arguments come
   * from where it is passed. A parameter also accepts functions and JavaValues, and
   * TypeScript would infer `unknown` from their `apply` or `call`.
   */
  #inferredByMarks(
    { parameters, result }: Method,
    scope: Scope,
  ): string | undefined {
    const isExposed = parameters.length === 0 && result.kind === "class" &&
      hasLocal(result) && this.text.readsAsInstance(result.name) &&
      this.hierarchy.methods(result.name)
        .some(({ name }) => OF_FUNCTIONS.includes(name));
    if (!isExposed) return undefined;
    const marks = [...this.hierarchy.ancestors(result.name).keys()].map((
      name,
    ) => JSON.stringify(`is ${name}`));
    const type = this.text.instance(result, scope);
    return `NoInfer<${type}> & Pick<${type}, ${union(marks)}>`;
  }

  /** The method, and its forms for arguments that change its result's type. */
  #variants(method: Method): Method[] {
    if (method.isDefaulting) {
      const parameters = method.parameters.with(-1, ONLY_NULL);
      return [{ ...method, parameters, isNullable: true }, method];
    }
    if (takesMixture(method)) return [method, withoutLocals(method)];
    // A function for a `T extends Runnable` becomes a Runnable.
    const locals = method.typeParameters.map(({ bound }, index): JavaType =>
      method.parameters.some((type) => isLocal(type, index)) &&
        this.text.readsAsInstance(bound.name) &&
        this.hierarchy.functionalMethod(bound.name)
        ? bound
        : { kind: "local", index }
    );
    return locals.some(({ kind }) => kind === "class")
      ? [method, substituteIn(method, locals, "local")]
      : [method];
  }

  #inside(method: Method, { variable }: Scope): Scope {
    return { variable, local: variableNames(method.typeParameters, variable) };
  }

  #typeParameters({ typeParameters }: Method, scope: Scope): string {
    return angled(typeParameters.map(({ bound }, i) => {
      const constraint = this.text.readsAsInstance(bound.name)
        ? ` extends Is<${JSON.stringify(bound.name)}>`
        : "";
      return `${scope.local[i]}${constraint} = ${
        this.text.result(bound, scope)
      }`;
    }));
  }

  #parameters(form: Form, scope: Scope, exact: boolean): string {
    const { parameters } = form.method;
    return parameterNames(form.method).map((name, i) => {
      const type = parameters[i];
      if (form.isSpread && i === parameters.length - 1 && "element" in type) {
        return `...${name}: ${arrayOf(this.text.input(type.element, scope))}`;
      }
      return `${name}: ${this.text.input(exact ? exactly(type) : type, scope)}`;
    }).join(", ");
  }

  #order(methods: readonly Method[]): Method[] {
    return methods.map((method) => ({
      method,
      rank: method.parameters.reduce((sum, type) => sum + this.#rank(type), 0),
    })).sort((a, b) =>
      a.method.parameters.length - b.method.parameters.length ||
      a.rank - b.rank ||
      this.#rank(a.method.result) - this.#rank(b.method.result)
    ).map(({ method }) => method);
  }

  /** Lower for a subtype than for its supertype. */
  #rank(wrapped: JavaType): number {
    const type = unwrap(wrapped);
    if (type.kind === "array") return ARRAY + this.#rank(type.element) / 100;
    if (type.kind === "primitive") {
      return type.name === "char" ? CHAR : NUMERIC.indexOf(type.name);
    }
    if (type.kind !== "class" || type.name === OBJECT.name) return ANYTHING;
    const functional = this.hierarchy.functionalMethod(type.name);
    // A function prefers an interface with a result, and a number its own box.
    const dropsResult = functional && erasure(functional.result) === "void";
    const box = NUMERIC.indexOf(UNBOXED.get(type.name) ?? "int");
    return CLASS - 10 * this.hierarchy.ancestors(type.name).size +
      (dropsResult ? 5 : box / 2);
  }

  /** Whether a number may lead to another overload, with another result. */
  #hasRival(method: Method, all: readonly Method[]): boolean {
    const scope = { variable: [], local: [] };
    const takesNumbers = (type: JavaType): boolean =>
      hasNumbers(type) || erasure(type) === OBJECT.name;
    return method.parameters.some(hasNumbers) &&
      all.some((other) =>
        other.parameters.length === method.parameters.length &&
        other.parameters.some((type, i) =>
          erasure(type) !== erasure(method.parameters[i])
        ) &&
        other.parameters.every((type, i) =>
          hasNumbers(method.parameters[i])
            ? takesNumbers(type)
            : erasure(type) === erasure(method.parameters[i])
        ) &&
        this.text.result(other.result, scope) !==
          this.text.result(method.result, scope)
      );
  }
}

/** Whether Java takes unlike arguments for one variable, as in `List.of(1, "a")`. */
function takesMixture(
  { typeParameters, parameters, isVarargs }: Method,
): boolean {
  const last = parameters.at(-1);
  const given = isVarargs && last?.kind === "array"
    ? [...parameters.slice(0, -1), last.element, last.element]
    : parameters;
  const indexes = given.filter(hasLocal)
    .map((type) => type.kind === "local" ? type.index : -1);
  return !indexes.includes(-1) && new Set(indexes).size < indexes.length &&
    typeParameters.every(({ bound }) => bound.name === OBJECT.name);
}

/** Whether the type is that type parameter of its method, or an array of it. */
function isLocal(type: JavaType, index: number): boolean {
  return type.kind === "array"
    ? isLocal(type.element, index)
    : type.kind === "local" && type.index === index;
}

function isNumeric(type: JavaType): boolean {
  return type.kind === "primitive" && NUMERIC.includes(type.name);
}

function hasNumbers(type: JavaType): boolean {
  return type.kind === "array" ? hasNumbers(type.element) : isNumeric(type);
}

/** The type without the bigints that would pick an overload for `long`. */
function exactly(type: JavaType): JavaType {
  if (type.kind === "array") return { ...type, element: exactly(type.element) };
  return type.kind === "primitive" && isNumeric(type) && type.name !== "long"
    ? { ...type, refusesBigint: true }
    : type;
}

/** The overload that fractions pick, if `method` is the one that whole numbers do. */
function forFractions(method: Method, ordered: readonly Method[]): Method {
  const shape = ({ parameters }: Method): string =>
    parameters.map((type) => isNumeric(type) ? "" : erasure(type)).join() +
    parameters.length;
  const alike = ordered.filter((other) => shape(other) === shape(method));
  if (alike[0] !== method) return method;
  const taking = (name: string): Method | undefined =>
    alike.find(({ parameters, typeParameters }) =>
      typeParameters.length === 0 && parameters.map(erasure).includes(name)
    );
  return taking("double") ?? taking("float") ?? method;
}
