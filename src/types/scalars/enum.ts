import { host } from "../../abi/platform.ts";
import { Site } from "../../errors/site.ts";
import { Integer, type IntegerTraits, integerType } from "./integer.ts";

/** Declares an enum. */
export function enumType(name: string, given: unknown, base: unknown): Integer {
  const action = `declare enum ${name}`;
  if (typeof given !== "object" || given === null || Array.isArray(given)) {
    throw new Site(action, "the members").mismatch(given, "an object");
  }
  const members: Record<string, number> = Object.freeze({ ...given });
  const values = Object.values(members);
  if (base !== undefined && !(base instanceof Integer)) {
    throw new Site(action, "the base").mismatch(base, "an integer type");
  }
  const storage = base ?? defaultBase(values);
  for (const [member, value] of Object.entries(members)) {
    const site = new Site(action, `member ${member}`, storage);
    if (typeof value !== "number") throw site.mismatch(value, "a number");
    storage.convert(value, site);
  }
  const traits: IntegerTraits = {
    ...storage.traits,
    name: `enum ${name}`,
    reads: "number",
    members,
  };
  // Except under MSVC, an enum with no negative member is unsigned in a bitfield.
  return base === undefined && !host.enumsAreInt
    ? new Integer({ ...traits, signedBits: values.some(isNegative) })
    : new Integer(traits);
}

function isNegative(value: number): boolean {
  return value < 0;
}

function defaultBase(values: number[]): Integer {
  const within = (least: number, limit: number): boolean =>
    !values.some((value) =>
      typeof value === "number" && (value < least || value >= limit)
    );
  if (within(-(2 ** 31), 2 ** 31)) return integerType("int", 4, true, "number");
  // MSVC's enums never grow past 4 bytes, so a larger member is refused there.
  return within(0, 2 ** 32) || host.enumsAreInt
    ? integerType("unsigned int", 4, false, "number")
    : integerType("int64_t", 8, true, "number");
}
