// Reads classes through the bridge. Nothing here initialises one, which is why
// annotations are not read: parsing them initialises the enums that they name.

import { JavaError, type Jvm } from "../java/mod.ts";
import {
  type ClassType,
  classType,
  compareText,
  erasure,
  type Field,
  type JavaClass,
  type JavaType,
  type Method,
  OBJECT,
  type Scope,
  type TypeParameter,
} from "./model.ts";

const PUBLIC = 0x1;
const PROTECTED = 0x4;
const STATIC = 0x8;
const FINAL = 0x10;
const VARARGS = 0x80;
const ABSTRACT = 0x400;
const SYNTHETIC = 0x1000;

/** The methods of all kinds of `java.lang.reflect.Type`. */
interface Type {
  getTypeName(): string;
  getRawType(): Class;
  getActualTypeArguments(): Type[];
  getGenericComponentType(): Type;
  getLowerBounds(): Type[];
  getUpperBounds(): Type[];
  getBounds(): Type[];
}

interface Member {
  getName(): string;
  getModifiers(): number;
  getDeclaringClass(): Class;
}

interface Executable extends Member {
  getTypeParameters(): Type[];
  getParameterTypes(): Class[];
  getGenericParameterTypes(): Type[];
  getParameters(): { isNamePresent(): boolean; getName(): string }[];
  getExceptionTypes(): Class[];
  getReturnType(): Class;
  getGenericReturnType(): Type;
}

interface Variable extends Member {
  getType(): Class;
  getGenericType(): Type;
}

interface Class extends Type, Member {
  getSimpleName(): string;
  getCanonicalName(): string | null;
  getPackageName(): string;
  getModule(): { isNamed(): boolean; isExported(name: string): boolean };
  getComponentType(): Class | null;
  isPrimitive(): boolean;
  isInterface(): boolean;
  getTypeParameters(): Type[];
  getSuperclass(): Class | null;
  getGenericSuperclass(): Type | null;
  getInterfaces(): Class[];
  getGenericInterfaces(): Type[];
  getConstructors(): Executable[];
  getDeclaredConstructors(): Executable[];
  getMethods(): Executable[];
  getDeclaredMethods(): Executable[];
  getFields(): Variable[];
  getClasses(): Class[];
}

/** The classes of the JDK and of the class path. */
export class Reflection {
  readonly #jvm: Jvm;
  readonly #loader: object;
  readonly #classes = new Map<string, JavaClass>();
  readonly #rawTypes = new Map<string, JavaType>();

  constructor(jvm: Jvm) {
    this.#jvm = jvm;
    this.#loader = jvm.findClass("java.lang.ClassLoader")
      .getSystemClassLoader();
  }

  /** A class by its binary name. It throws a JavaError if that does not load. */
  read(name: string): JavaClass {
    let found = this.#classes.get(name);
    if (found === undefined) {
      const type = this.#jvm.findClass("java.lang.Class")
        .forName<Class>(name, false, this.#loader);
      this.#classes.set(name, found = this.#describe(type));
    }
    return found;
  }

  #describe(type: Class): JavaClass {
    const name = type.getName();
    const modifiers = type.getModifiers();
    const typeParameters = this.#typeParameters(type);
    const scope = { variable: typeParameters.map((p) => p.name), local: [] };
    const parents = orElse(
      () =>
        [type.getGenericSuperclass(), ...type.getGenericInterfaces()]
          .map((parent) => parent && this.#type(parent, scope)),
      () =>
        [type.getSuperclass(), ...type.getInterfaces()]
          .map((parent) => parent && this.#raw(parent)),
    );
    const isPublic = isExported(type);
    const outline = {
      name,
      sourceName: orElse(() => type.getCanonicalName(), () => null) ?? name,
      typeParameters,
      supertypes: name === OBJECT.name
        ? []
        : parents.map((parent) => parent as ClassType ?? OBJECT),
      isPublic,
      isUsable: isPublic || !type.getModule().isNamed(),
      isInterface: type.isInterface(),
      isAbstract: (modifiers & ABSTRACT) !== 0,
      isFinal: (modifiers & FINAL) !== 0,
      nested: new Map(
        orElse(
          () =>
            type.getClasses().filter(isExported).map((nested) =>
              [nested.getSimpleName(), nested.getName()] as const
            ),
          () => [],
        ),
      ),
    };
    let fault = outline.supertypes.map(({ name }) => this.read(name).fault)
      .find(Boolean);
    try {
      if (!fault) return { ...outline, ...this.#members(type, scope) };
    } catch (error) {
      if (!(error instanceof JavaError)) throw error;
      fault = error.message;
    }
    return { ...outline, constructors: [], methods: [], fields: [], fault };
  }

  #members(
    type: Class,
    scope: Scope,
  ): Pick<JavaClass, "constructors" | "methods" | "fields"> {
    const isOwn = (member: Member): boolean =>
      this.#jvm.same(member.getDeclaringClass(), type);
    // A private member may name a missing class, which the public ones survive.
    const methods = orElse(
      () => type.getDeclaredMethods(),
      () => type.getMethods().filter(isOwn),
    );
    const constructors = orElse(
      () => type.getDeclaredConstructors(),
      () => type.getConstructors(),
    );
    return {
      constructors: sorted(
        constructors.filter(isVisible).map((c) => this.#method(c, scope, true)),
      ),
      methods: sorted(
        methods.filter(isVisible).map((m) => this.#method(m, scope, false)),
      ),
      fields: type.getFields().filter(isOwn).filter(isVisible)
        .map((field) => this.#field(field, scope))
        .sort((a, b) => compareText(a.name, b.name)),
    };
  }

  #method(method: Executable, outer: Scope, isConstructor: boolean): Method {
    const modifiers = method.getModifiers();
    const typeParameters = this.#typeParameters(method);
    const scope = { ...outer, local: typeParameters.map((p) => p.name) };
    const raw = method.getParameterTypes().map((type) => this.#raw(type));
    const generic = orElse(
      () => method.getGenericParameterTypes().map((t) => this.#type(t, scope)),
      () => raw,
    );
    return {
      name: isConstructor ? "<init>" : method.getName(),
      typeParameters,
      // A generic signature leaves out an inner class's enclosing object.
      parameters: [...raw.slice(0, raw.length - generic.length), ...generic],
      parameterNames: orElse(() => method.getParameters(), () => [])
        .filter((parameter) => parameter.isNamePresent())
        .map((parameter) => parameter.getName()),
      result: isConstructor ? OBJECT : orElse(
        () => this.#type(method.getGenericReturnType(), scope),
        () => this.#raw(method.getReturnType()),
      ),
      exceptions: method.getExceptionTypes().map((type) => this.#raw(type)),
      isVarargs: (modifiers & VARARGS) !== 0,
      isStatic: (modifiers & STATIC) !== 0,
      isAbstract: (modifiers & ABSTRACT) !== 0,
      isFinal: (modifiers & FINAL) !== 0,
      isProtected: (modifiers & PROTECTED) !== 0,
      isNullable: false,
    };
  }

  #field(field: Variable, scope: Scope): Field {
    const modifiers = field.getModifiers();
    return {
      name: field.getName(),
      type: orElse(
        () => this.#type(field.getGenericType(), scope),
        () => this.#raw(field.getType()),
      ),
      isStatic: (modifiers & STATIC) !== 0,
      isFinal: (modifiers & FINAL) !== 0,
    };
  }

  #typeParameters(owner: Class | Executable): TypeParameter[] {
    return owner.getTypeParameters().map((variable) => ({
      name: variable.getTypeName(),
      bound: orElse(() => this.#bound(variable), () => OBJECT),
    }));
  }

  /** Its own arguments are Object, since `E extends Enum<E>` would never end. */
  #bound(variable: Type): ClassType {
    const [bound] = variable.getBounds();
    if ("getBounds" in (bound as object)) return this.#bound(bound);
    const raw = "getRawType" in (bound as object)
      ? bound.getRawType()
      : bound as Class;
    const args = raw.getTypeParameters().map(() => OBJECT);
    return classType(raw.getName(), ...args);
  }

  #raw(type: Class): JavaType {
    const name = type.getName();
    let raw = this.#rawTypes.get(name);
    if (raw !== undefined) return raw;
    const element = type.getComponentType();
    if (element !== null) raw = { kind: "array", element: this.#raw(element) };
    else if (type.isPrimitive()) raw = { kind: "primitive", name };
    else {
      raw = classType(name, ...this.#typeParameters(type).map((p) => p.bound));
    }
    this.#rawTypes.set(name, raw);
    return raw;
  }

  /** `unbounded` is what `?` stands for here. */
  #type(type: Type, scope: Scope, unbounded: JavaType = OBJECT): JavaType {
    const has = (method: keyof Class): boolean => method in type;
    if (has("isPrimitive")) return this.#raw(type as Class);
    if (has("getRawType")) {
      const raw = this.#raw(type.getRawType()) as ClassType;
      const given = type.getActualTypeArguments();
      const args = raw.args.map((bound, i) =>
        given[i] ? this.#type(given[i], scope, bound) : bound
      );
      return { ...raw, args };
    }
    if (has("getGenericComponentType")) {
      const element = this.#type(type.getGenericComponentType(), scope);
      return { kind: "array", element };
    }
    if (has("getLowerBounds")) {
      if (type.getTypeName() === "?") return unbounded;
      const [bound] = [...type.getLowerBounds(), ...type.getUpperBounds()];
      return this.#type(bound, scope);
    }
    for (const kind of ["local", "variable"] as const) {
      const index = scope[kind].indexOf(type.getTypeName());
      if (index >= 0) return { kind, index };
    }
    // A variable of an enclosing class.
    return this.#bound(type);
  }
}

function isExported(type: Class): boolean {
  return (type.getModifiers() & (PUBLIC | SYNTHETIC)) === PUBLIC &&
    type.getModule().isExported(type.getPackageName());
}

function isVisible(member: Member): boolean {
  const modifiers = member.getModifiers();
  return (modifiers & (PUBLIC | PROTECTED)) !== 0 && !(modifiers & SYNTHETIC);
}

/** Reflection's own order changes from run to run. */
function sorted(methods: Method[]): Method[] {
  const key = ({ name, parameters, typeParameters }: Method): string =>
    `${name} ${parameters.map(erasure)} ${
      JSON.stringify([parameters, typeParameters])
    }`;
  return methods.map((method) => ({ method, key: key(method) }))
    .sort((a, b) => compareText(a.key, b.key)).map(({ method }) => method);
}

/** The second result if Java throws for the first, as it does for a missing class. */
function orElse<T>(first: () => T, second: () => T): T {
  try {
    return first();
  } catch (error) {
    if (error instanceof JavaError) return second();
    throw error;
  }
}
