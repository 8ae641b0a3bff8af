/** Turns the text of a C prototype into descriptors. */

import { host } from "../abi/platform.ts";
import { Owned } from "../call/directed.ts";
import { takesPrintfFormat } from "../call/variadic/attribute.ts";
import { fn } from "../callback/constructors.ts";
import type { AnyType } from "../types/api.ts";
import { complexOf } from "../types/complex.ts";
import { array } from "../types/constructors.ts";
import { published } from "../types/descriptor.ts";
import { vaListDescriptor, voidDescriptor } from "../types/incomplete.ts";
import type { Type } from "../types/model.ts";
import {
  constPointerTo,
  PointerTo,
  pointerTypeTo,
} from "../types/pointers/pointer_type.ts";
import {
  charPointer,
  string32,
  Text,
  wideCharPointer,
} from "../types/pointers/string.ts";
import { Float } from "../types/scalars/float.ts";
import { plainChar } from "../types/scalars/integer.ts";
import {
  type ArrayNode,
  type FunctionNode,
  isNamed,
  type NamedNode,
  parse,
  parseType,
  type TypeNode,
} from "./parser.ts";
import { syntaxError } from "./tokenizer.ts";
import {
  declaredType,
  knownNames,
  nearestName,
  opaqueType,
  pointedName,
  primitive,
  standardRecord,
  standardType,
  taggedType,
  type TypeNames,
} from "./type_names.ts";
import { entryOf, KEYWORD_TYPES } from "./vocabulary.ts";

/** What a prototype declares. */
export interface Prototype {
  /** The symbol: the function's name, or its `asm` label. */
  readonly name: string;
  readonly parameters: AnyType[];
  readonly parameterNames: (string | undefined)[];
  readonly result: AnyType;
  readonly variadic: boolean | "printf";
}

/**
 * Reads a prototype, in which the keys of `types` name descriptors. Any fault in
 * the text is a SyntaxError.
 */
export function parsePrototype(text: string, types: TypeNames = {}): Prototype {
  const { name, type } = parse(text, types);
  const resolver = new Resolver(text, types);
  const result = resolver.result(type);
  const parameters = resolver.parameters(type, true);
  return {
    name,
    parameters: published(parameters),
    parameterNames: parameters.map((_, i) => type.parameters[i].name),
    result: published(result),
    variadic: type.variadic && parameters.at(-1) instanceof Text &&
        takesPrintfFormat(name, text, parameters.length)
      ? "printf"
      : type.variadic,
  };
}

class Resolver {
  constructor(readonly text: string, readonly types: TypeNames) {}

  parameters({ parameters }: FunctionNode, outermost: boolean): Type[] {
    const resolved: Type[] = [];
    for (let i = 0; i < parameters.length; i++) {
      const { name, type: node } = parameters[i];
      const type = this.#decayed(node, outermost);
      if (type === vaListDescriptor) resolved.push(type);
      else if (type !== voidDescriptor) resolved.push(this.#sized(type, node));
      else if (parameters.length > 1 || name !== undefined) {
        this.#fail(node, "a parameter cannot be void; void * is a pointer");
      }
    }
    return resolved;
  }

  result({ of: node }: FunctionNode): Type {
    const named = node.kind === "typedef" && entryOf(this.types, node.name);
    // It is no full descriptor, but a signature takes it for its result.
    if (named instanceof Owned) return named as unknown as Type;
    const type = this.#type(node);
    if (type.element !== undefined) {
      this.#fail(node, "a function cannot return an array");
    }
    return type === voidDescriptor ? type : this.#sized(type, node);
  }

  /** As a parameter, an array or function is a pointer to it. */
  #decayed(given: TypeNode, outermost: boolean): Type {
    const node = this.#expanded(given);
    if (node.kind === "function") return this.#pointerTo(node);
    if (isNamed(node)) return this.#named(node);
    if (node.kind === "array" && node.of.kind === "array") {
      this.#array({ ...node, length: 1 });
    }
    const pointer = this.#pointerTo(node.of);
    if (pointer instanceof PointerTo && isConstant(node.of)) {
      return constPointerTo(pointer.target);
    }
    const wide = this.#isStandard(node.of, "WCHAR") && !isConstant(node.of);
    if (outermost && wide) return wideCharPointer;
    return outermost && pointer === pointerTypeTo(plainChar)
      ? charPointer
      : pointer;
  }

  /** The pointer that a name such as `LPCWSTR` stands for; else `node`. */
  #expanded(node: TypeNode): TypeNode {
    const target = node.kind === "typedef" &&
      pointedName(node.name, this.types);
    return target
      ? { kind: "pointer", of: { ...node, ...target }, at: node.at }
      : node;
  }

  #isStandard(node: TypeNode, name: string): boolean {
    return node.kind === "typedef" && node.name === name && !node.complex &&
      !Object.hasOwn(this.types, name);
  }

  #type(given: TypeNode): Type {
    const node = this.#expanded(given);
    switch (node.kind) {
      case "pointer":
        return this.#pointerTo(node.of);
      case "array":
        return this.#array(node);
      case "function":
        return this.#fail(node, "only a pointer to a function can stand here");
      default:
        return this.#named(node);
    }
  }

  #pointerTo(node: TypeNode): Type {
    if (node.kind === "function") return this.#functionPointer(node);
    if (!isNamed(node) || !node.constant) {
      return pointerToType(this.#type(node), false);
    }
    // These are mere integers but for their names.
    if (this.#isStandard(node, "char16_t")) return primitive("string16")!;
    if (this.#isStandard(node, "char32_t")) return string32;
    if (this.#isStandard(node, "WCHAR")) {
      return primitive(host.wcharSize === 2 ? "wstring" : "string16")!;
    }
    return pointerToType(this.#type(node), true);
  }

  #functionPointer(node: FunctionNode): Type {
    const result = published<AnyType>(this.result(node));
    const parameters = published<AnyType[]>(this.parameters(node, false));
    const { variadic } = node;
    return this.#construct(node, () => fn({ parameters, result, variadic }));
  }

  #array(node: ArrayNode): Type {
    const element = this.#sized(this.#type(node.of), node.of);
    if (node.of.kind === "array" && node.of.length === 0) {
      this.#fail(node.of, "only the first length of an array can be left out");
    }
    const length = node.length ??
      this.#fail(
        node,
        "the length of this array must be a decimal or hex number",
      );
    return this.#construct(
      node,
      () => array(published<AnyType>(element), length),
    );
  }

  /** Reports what a constructor refuses at its place in the text. */
  #construct(node: TypeNode, constructor: () => AnyType): Type {
    try {
      return constructor() as unknown as Type;
    } catch (cause) {
      const problem = (cause as Error).message.replace(/^Cannot/, "cannot");
      throw syntaxError(this.text, node.at, problem, { cause });
    }
  }

  #named(node: NamedNode): Type {
    const { kind, name } = node;
    if (node.complex) {
      const part = this.#named({ ...node, complex: false });
      if (part instanceof Float) return complexOf(part);
      this.#fail(
        node,
        `the parts of a complex number must be floats, not ${part}`,
      );
    }
    if (kind === "keywords") {
      return primitive(entryOf(KEYWORD_TYPES, name)) ??
        this.#fail(node, `"${name}" is not a C type`);
    }
    if (kind === "opaque") return opaqueType(name);
    if (kind !== "typedef") return taggedType(kind, name, this.types);
    return declaredType(name, this.types) ?? standardType(name) ??
      this.#record(name) ?? this.#unknown(node);
  }

  #record(name: string): Type | undefined {
    return standardRecord(
      name,
      (text) => new Resolver(text, {}).#type(parseType(text)),
    );
  }

  #unknown(node: NamedNode): never {
    const { name } = node;
    if (/^(L?PC?TSTR|P?TCHAR)$/.test(name)) {
      this.#fail(
        node,
        `"${name}" depends on a macro; declare the function whose name ends in W, with ${
          name.replace("T", "W")
        }`,
      );
    }
    const nearest = nearestName(name, knownNames(name, this.types));
    const guess = nearest === undefined
      ? ""
      : `did you mean "${nearest}"? If not, `;
    this.#fail(
      node,
      `unknown type "${name}"; ${guess}add it to the \`types\` option`,
    );
  }

  #sized(type: Type, node: TypeNode): Type {
    if (type.shape !== undefined) return type;
    // A pointer to `struct in_addr` stays opaque, so only a value gets our layout.
    const record = isNamed(node) && this.#record(`${node.kind} ${node.name}`);
    if (record) return record;
    if (type === vaListDescriptor) {
      this.#fail(node, "a va_list can only be a parameter, or be pointed to");
    }
    this.#fail(
      node,
      `${type} has no known size; use a pointer to it, or give its layout in the \`types\` option`,
    );
  }

  #fail(node: TypeNode, problem: string): never {
    throw syntaxError(this.text, node.at, problem);
  }
}

function isConstant(node: TypeNode): boolean {
  return isNamed(node)
    ? node.constant
    : node.kind === "array" && isConstant(node.of);
}

function pointerToType(target: Type, constant: boolean): Type {
  if (constant && target === plainChar) return primitive("string")!;
  if (constant && target === primitive("wchar_t")) return primitive("wstring")!;
  return pointerTypeTo(target);
}
