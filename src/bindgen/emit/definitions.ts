/**
 * Turns the model's types into terms, and orders the declarations so that each
 * follows those that it holds by value.
 *
 * @module
 */

import { BindgenError } from "../error.ts";
import type {
  EnumDeclaration,
  Omission,
  PrimitiveName,
  RecordDeclaration,
  Signature,
  Type,
  TypeDeclaration,
} from "../model.ts";
import { typeAt } from "../translate/field_aliases.ts";
import type { Names } from "./names.ts";
import { fitRecord, type TypedField } from "./records.ts";
import { withAccessors } from "./setters.ts";
import * as terms from "./terms.ts";
import type { SignatureTerm, Term } from "./terms.ts";
import { layoutDifference } from "./verify.ts";

const TRUTH = [
  { name: "false", doc: "", value: 0n },
  { name: "true", doc: "", value: 1n },
];

/** Thrown for a type that has no descriptor. The message is the reason. */
export class Unbindable extends Error {}

/** Thrown where a function pointer in a struct takes that struct by value. */
class Cycle extends Unbindable {}

/** The type declarations of a module. */
export class Definitions {
  /** In the order in which they must be written. */
  readonly defined = new Map<TypeDeclaration, Term>();
  /** The types that are declared with less than the header says of them. */
  readonly omissions: Omission[] = [];
  readonly #names: Names;
  readonly #dispensable: ReadonlySet<unknown>;
  readonly #underway = new Set<TypeDeclaration>();

  /** A layout that cannot be reproduced is an error, but for one of the `dispensable`. */
  constructor(names: Names, dispensable: ReadonlySet<unknown> = new Set()) {
    this.#names = names;
    this.#dispensable = dispensable;
  }

  /** Defines `declaration` if need be, and refers to it. */
  define(declaration: TypeDeclaration): Term {
    const { exported, local } = this.#names.get(declaration)!;
    if (!this.defined.has(declaration)) {
      if (this.#underway.has(declaration)) {
        throw new Cycle(`it passes ${exported} by value from inside it`);
      }
      this.#underway.add(declaration);
      try {
        this.defined.set(declaration, this.#orOpaque(declaration, exported));
      } finally {
        this.#underway.delete(declaration);
      }
    }
    return terms.reference(local, this.defined.get(declaration)!);
  }

  /** The term of `type`, as it is used in the declaration called `user`. */
  term(type: Type, user: string): Term {
    switch (type.kind) {
      case "primitive":
        return scalar(type);
      case "complex":
        return terms.complex(type.part);
      case "named":
        return this.define(type.declaration);
      case "chars":
        return terms.chars(type.length);
      case "pointer":
        if (type.copies === "string" || type.copies === "string16") {
          return terms.charPointer(type.copies);
        }
        return this.#orVoidPointer(user, () => {
          const pointer = this.#pointer(type.target, user);
          return type.copies ? terms.constPointer(pointer) : pointer;
        });
      case "function pointer":
        return this.#orVoidPointer(
          user,
          () => terms.functionPointer(this.signature(type.signature, user)),
        );
      case "array":
        if (type.length === null) {
          throw new Unbindable("an array of unknown length");
        }
        return terms.arrayOf(
          this.#complete(type.element, user),
          type.length,
          type.align,
        );
      case "unsupported":
        throw new Unbindable(type.reason);
    }
  }

  /** The terms of a signature, each of which can be passed by value. */
  signature(
    { parameters, result, variadic, resultLength }: Signature,
    user: string,
  ): SignatureTerm {
    const passed = (type: Type): Term => {
      const term = this.#complete(type, user);
      if (term.memoryOnly === undefined) return term;
      throw new Unbindable(`${term.memoryOnly}, and cannot be passed by value`);
    };
    return {
      parameters: parameters.map(({ type, ...rest }) => ({
        ...rest,
        term: passed(type),
      })),
      result: passed(result),
      variadic,
      resultLength,
    };
  }

  #complete(type: Type, user: string): Term {
    const term = this.term(type, user);
    if (term.incomplete !== undefined) throw new Unbindable(term.incomplete);
    return term;
  }

  #pointer(target: Type, user: string): Term {
    return target.kind === "named" && !this.defined.has(target.declaration)
      ? terms.forwardPointerTo(this.#names.get(target.declaration)!.local)
      : terms.pointerTo(this.term(target, user));
  }

  #orVoidPointer(user: string, build: () => Term): Term {
    try {
      return build();
    } catch (error) {
      const reason = `has void * in place of a pointer (${reasonOf(error)})`;
      this.omissions.push({ name: user, reason });
      return terms.primitiveTerm("pointer");
    }
  }

  #orOpaque(declaration: TypeDeclaration, name: string): Term {
    try {
      if (declaration.withheld) throw new Unbindable(declaration.withheld);
      return declaration.kind === "typedef"
        ? this.term(declaration.type, name)
        : declaration.kind === "enum"
        ? this.#enum(declaration, name)
        : this.#record(declaration, name);
    } catch (error) {
      if (error instanceof Cycle) throw error;
      const reason =
        error instanceof BindgenError && this.#dispensable.has(declaration)
          ? "its layout cannot be reproduced"
          : reasonOf(error);
      this.omissions.push({ name, reason: `opaque (${reason})` });
      return terms.opaque(name, reason);
    }
  }

  #enum({ base, members, truth, layout }: EnumDeclaration, name: string): Term {
    const integer = this.term(base, name);
    const plain = base.kind !== "primitive" || base.name === "bool" ||
      base.name === "char";
    const added = truth
      ? TRUTH.filter((each) => !members.some(({ name }) => name === each.name))
      : [];
    const term = plain ? integer : terms.enumeration(
      name,
      [...members, ...added],
      integer,
      representationOf(base.name),
    );
    const difference = layoutDifference(term.descriptor, layout);
    if (difference === undefined) return term;
    throw new BindgenError(
      `Cannot reproduce the layout of enum ${name}: ${difference}; use --include to bind only what does not need it`,
    );
  }

  #record(declaration: RecordDeclaration, name: string): Term {
    const { kind, body, aliases = [] } = declaration;
    if (body === null) return terms.opaque(name, `${name} is never defined`);
    const fields = body.fields.map((field, i): TypedField => {
      const { type } = field;
      const last = kind === "struct" && i > 0 && i === body.fields.length - 1;
      // Before C99, a flexible array was written with a length of 0.
      const flexible = type.kind === "array" && !type.length && last;
      const term = this.#complete(flexible ? type.element : type, name);
      return { field, term, flexible };
    });
    const others = aliases.flatMap(({ name: key, doc, path }) => {
      const type = typeAt({ kind: "named", declaration }, path);
      if (type === undefined) return [];
      const term = terms.alias(this.#complete(type, name), path.join("."));
      return [{ key, doc, term }];
    });
    const term = fitRecord(kind, name, body, fields, others);
    const type = withAccessors(
      term.type,
      declaration,
      (record) => this.#names.get(record)!.local,
    );
    return { ...term, type };
  }
}

function scalar(
  { name, number, truth, anySign }: Type & { kind: "primitive" },
): Term {
  const term = terms.primitiveTerm(name);
  if (number) return terms.asNumber(term, representationOf(name));
  if (anySign) return terms.anySign(term);
  if (truth === undefined) return term;
  return terms.enumeration(truth, TRUTH, term, representationOf(name));
}

/** What tells one integer type from another in TypeScript. */
function representationOf(name: PrimitiveName): string {
  if (name === "char") return name;
  const bits = terms.primitiveTerm(name).descriptor.size * 8;
  return `${/^(u|size_t)/.test(name) ? "u" : "i"}${bits}`;
}

/** Why something has no descriptor: bindgen's own reason, or Holdfast's refusal. */
export function reasonOf(error: unknown): string {
  if (error instanceof Unbindable) return error.message;
  const refused = (error instanceof TypeError || error instanceof RangeError) &&
    error.message.startsWith("Cannot ");
  if (!refused) throw error;
  return error.message.replace(/^Cannot [^:]*: /, "");
}
