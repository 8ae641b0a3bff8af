import type { Code } from "../../codegen/code.ts";
import type { Site } from "../../errors/site.ts";
import { blockBehind } from "../../lifetime/holding.ts";
import { perType } from "../derived.ts";
import {
  ADDRESS,
  checkedType,
  PASSES_AS,
  representationKey,
  type Type,
} from "../model.ts";
import type {
  Accepted,
  CallContext,
  DecodeContext,
  Length,
} from "../scalars/scalar.ts";
import {
  Address,
  emitByOwner,
  emitReference,
  type Reference,
} from "./address.ts";
import { Literals } from "./literals.ts";
import { pointerInto } from "./pointer_base.ts";
import { isRawData, PointerInput } from "./pointer_input.ts";
import { PointerParameter } from "./pointer_parameter.ts";

/** `T *`. */
export class PointerTo extends Address {
  #target: Type | (() => unknown);
  #input: PointerInput | undefined;

  /** @param target A descriptor, or a function that will give one. */
  constructor(target: unknown) {
    super();
    this.#target = typeof target === "function"
      ? target as () => unknown
      : checkedTarget(target);
  }

  get target(): Type {
    if (typeof this.#target === "function") {
      this.#target = checkedTarget(this.#target());
    }
    return this.#target;
  }

  get representation(): string {
    return `${this.target.representation}*`;
  }

  protected override get findTarget(): typeof blockBehind {
    return blockBehind;
  }

  protected get input(): PointerInput {
    return this.#input ??= this.makeInput();
  }

  protected makeInput(): PointerInput {
    return new PointerInput(this.target);
  }

  spell(declarator: string): string {
    return this.target.spell(`*${declarator}`);
  }

  reference(value: unknown, site: Site): Reference {
    return this.input.reference(value, site);
  }

  override emitAccept(code: Code, value: string, site: Site): Accepted {
    // Made on first use: the target may not be declared yet.
    let literals: Literals | undefined;
    const convert = (value: unknown): unknown =>
      (literals ??= new Literals(this.target, "field", site)).convert(value);
    return super.emitAccept(
      code,
      emitUnlessMemory(code, value, code.call(convert, value)),
      site,
    );
  }

  override emitLiteral(
    code: Code,
    value: string,
    site: Site,
    _context: CallContext,
    _length?: Length,
  ): string {
    const literals = new Literals(this.target, "parameter", site);
    if (!literals.any) return value;
    return emitUnlessMemory(
      code,
      value,
      `${code.constant(literals, "literals")}.convert(${value})`,
    );
  }

  override emitArgument(
    code: Code,
    value: string,
    site: Site,
    context: CallContext,
  ): Accepted {
    const { input } = this;
    const at = code.constant(site, "site");
    if (context.nonblocking) {
      const rules = code.constant(input, "input");
      const reference = `${rules}.reference(${value}, ${at}, ${input.room})`;
      return { ...emitReference(code, reference), keeper: value };
    }
    const key = `${value}?.[${code.constant(PASSES_AS, "PASSES_AS")}]`;
    const matches = input.target.representation === "void"
      ? `${key} !== undefined`
      : `${key} === ${representationKey(input.target)}`;
    const address = code.constant(ADDRESS, "ADDRESS");
    const parameter = new PointerParameter(input, site, context.callsBack);
    const other = code.outline(
      "otherAddress",
      () => parameter.emitAddressOf(code),
    );
    const raw = code.define(
      "raw",
      `${matches} ? ${value}[${address}](${input.room}, ${at}) : ${other}(${value})`,
    );
    return { raw, keeper: value, arrays: parameter.usual && parameter };
  }

  override emitDecode(
    code: Code,
    raw: string,
    _site: Site,
    context: DecodeContext,
  ): string {
    const type = code.constant(this.target, "type");
    // A field's class is made on first use: types may refer to each other.
    const pointers = context.callee === undefined
      ? `(${type}.pointerClass ?? ${type}.pointers())`
      : code.constant(this.target.pointers(), "Pointer");
    return emitByOwner(
      code,
      context,
      `${pointers}.foreign(${raw}, ${context.owners ?? null})`,
      (owner) => code.call(pointerInto, type, owner, raw),
    );
  }
}

/** `const T *` as a parameter, which also takes what C can get a copy of. */
export class ConstPointer extends PointerTo {
  override spell(declarator: string): string {
    const { target } = this;
    return target instanceof Address
      ? target.spell(`const *${declarator}`)
      : `const ${super.spell(declarator)}`;
  }

  protected override makeInput(): PointerInput {
    const { target } = this;
    const literals = [
      isRawData(target) && "a string, ",
      target.shape?.kind === "record" && "a plain object, a view, ",
      target.shape !== undefined && "an array, ",
    ];
    return new PointerInput(
      target,
      undefined,
      literals.filter(Boolean).join(""),
      true,
    );
  }

  override emitLiteral(
    code: Code,
    value: string,
    site: Site,
    { nonblocking }: CallContext,
    length?: Length,
  ): string {
    const literals = code.constant(
      new Literals(this.target, "const parameter", site),
      "literals",
    );
    const counted = length && isRawData(this.target)
      ? emitIsCounted(code, value, length)
      : false;
    return emitUnlessMemory(
      code,
      value,
      `${literals}.convertView(${value}, ${nonblocking}, ${counted})`,
    );
  }
}

/** `T *`, for a descriptor or a function that will give one. */
export const pointerTypeTo: (target: unknown) => PointerTo = perType((target) =>
  new PointerTo(target)
);

/** The same for a `const T *` parameter. */
export const constPointerTo: (target: unknown) => ConstPointer = perType((
  target,
) => new ConstPointer(target));

/** Gives the identifier of `value`, or of `converted` if that has no memory of its own. */
function emitUnlessMemory(
  code: Code,
  value: string,
  converted: string,
): string {
  const key = code.constant(PASSES_AS, "PASSES_AS");
  return code.define(
    "pointer",
    `${value} === null || ${value}?.[${key}] !== undefined || ArrayBuffer.isView(${value}) ? ${value} : ${converted}`,
  );
}

/** An expression for whether C is told the length of `value`, and so reads past a NUL. */
export function emitIsCounted(
  code: Code,
  value: string,
  length: Length,
): string {
  return length.declared
    ? "true"
    : code.call(hasByteLength, value, length.value);
}

/** Whether `value`, a string or buffer, has exactly `length` bytes. */
export function hasByteLength(value: unknown, length: unknown): boolean {
  if (!isNumeric(length)) return false;
  // UTF-8 is never shorter, so the usual -1 needs no encoding.
  if (typeof value === "string" && length < value.length) return false;
  const bytes = typeof value === "string"
    ? new TextEncoder().encode(value)
    : value;
  return ArrayBuffer.isView(bytes) && bytes.byteLength === Number(length);
}

/** Whether a length, which has not been checked yet, can be compared without running JS. */
export function isNumeric(length: unknown): length is number | bigint {
  return typeof length === "number" || typeof length === "bigint";
}

function checkedTarget(target: unknown): Type {
  return checkedType(target, "declare a pointer", "the target");
}
