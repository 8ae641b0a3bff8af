import { complexShape, type FloatShape } from "../abi/shape.ts";
import { type Code, plus } from "../codegen/code.ts";
import { Site } from "../errors/site.ts";
import { emitPrepare } from "./accessors.ts";
import { Descriptor } from "./descriptor.ts";
import { declare, isPointer, type Place, TARGET, type Type } from "./model.ts";
import { Float } from "./scalars/float.ts";

/** A complex number. It reads as a plain `{ re, im }`, which is a copy. */
export class Complex extends Descriptor {
  readonly representation: string;
  readonly #part: Float;

  constructor(part: Float) {
    super(complexShape(part.shape as FloatShape));
    this.#part = part;
    this.representation = `complex ${part.representation}`;
  }

  override get part(): Type {
    return this.#part;
  }

  spell(declarator: string): string {
    return declare(`${this.#part} _Complex`, declarator);
  }

  emitRead(code: Code, { view, offset }: Place): string {
    const part = this.#part;
    const re = part.emitLoad(code, view, offset);
    const im = part.emitLoad(code, view, plus(offset, part.size));
    return `({ re: ${re}, im: ${im} })`;
  }

  emitWrite(code: Code, place: Place, value: string, site: Site): void {
    const parts = this.#emitParts(code, value, site);
    // A getter in the value may have disposed the destination.
    emitPrepare(code, place.block, site);
    this.#emitStore(code, place, parts);
  }

  override emitFill(code: Code, place: Place, value: string, site: Site): void {
    this.#emitStore(code, place, this.#emitParts(code, value, site));
  }

  #emitParts(code: Code, value: string, site: Site): string[] {
    const re = code.define("re", `${value}?.re`);
    const im = code.define("im", `${value}?.im`);
    const type = code.constant(this, "type"), at = code.constant(site, "site");
    code.line(
      `if (typeof ${re} !== "number" || typeof ${im} !== "number") throw ${
        code.call(notComplex, type, value, re, im, at)
      };`,
    );
    return [re, im];
  }

  #emitStore(code: Code, { view, offset }: Place, parts: string[]): void {
    const part = this.#part;
    parts.forEach((raw, i) =>
      part.emitStore(code, view, plus(offset, i * part.size), raw)
    );
  }
}

function notComplex(
  type: Complex,
  value: unknown,
  re: unknown,
  im: unknown,
  site: Site,
): TypeError {
  if (re !== undefined || im !== undefined) {
    const [name, part] = typeof re === "number" ? ["im", im] : ["re", re];
    return site.within(`part ${name}`, type.part).mismatch(part, "a number");
  }
  const remedy = typeof value === "number"
    ? `pass { re: ${value}, im: 0 }`
    : isPointer(value) && value[TARGET].representation === type.representation
    ? "pass its value"
    : undefined;
  return site.mismatch(value, "an object { re, im }", remedy);
}

const made = new Map<Float, Complex>();

/** The one complex type of a float type. */
export function complexOf(part: unknown): Complex {
  if (!(part instanceof Float)) {
    throw new Site("declare a complex type", "the type of its parts")
      .mismatch(part, "a float type such as c.double");
  }
  if (!made.has(part)) made.set(part, new Complex(part));
  return made.get(part)!;
}
