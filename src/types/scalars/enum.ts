import { host } from "../../abi/platform.ts";
import { Site } from "../../errors/site.ts";
import { Integer, type IntegerTraits, integerType } from "./integer.ts";

/** Declares an enum. */
export function enumType(name: string, given: unknown, base: unknown): Integer {
  const action = `declare enum ${name}`;
  if (typeof given !== "object" || given === null || Array.isArray(given)) {
    throw new Site(action, "the members").mismatch(given, "an object");
  }
  const members: Record<string, number | bigint> = Object.freeze({ ...given });
  const values = Object.values(members);
  if (base !== undefined && !(base instanceof Integer)) {
    throw new Site(action, "the base").mismatch(base, "an integer type");
  }
  const storage = base ?? defaultBase(values, action);
  for (const member of Object.keys(members)) {
    const value = members[member];
    // Most members are small enough for any base.
    if (typeof value === "number" && (value & 127) === value) continue;
    const site = new Site(action, `member ${member}`, storage);
    if (typeof value !== "number" && typeof value !== "bigint") {
      throw site.mismatch(value, "a number or bigint");
    }
    storage.convert(value, site);
  }
  const traits: IntegerTraits = {
    ...storage.traits,
    name: `enum ${name}`,
    reads: values.some((value) => typeof value === "bigint")
      ? "bigint"
      : "number",
    members,
  };
  // Except under MSVC, an enum with no negative member is unsigned in a bitfield.
  return base === undefined && !host.enumsAreInt
    ? new Integer({ ...traits, signedBits: values.some(isNegative) })
    : new Integer(traits);
}

function isNegative(value: number | bigint): boolean {
  return value < 0;
}

function defaultBase(values: (number | bigint)[], action: string): Integer {
  const within = (least: number, limit: number): boolean =>
    !values.some((value) =>
      (typeof value === "number" || typeof value === "bigint") &&
      (value < least || value >= limit)
    );
  if (within(-(2 ** 31), 2 ** 31)) return integerType("int", 4, true, "number");
  if (within(0, 2 ** 32)) {
    return integerType("unsigned int", 4, false, "number");
  }
  if (host.enumsAreInt) {
    throw new RangeError(
      `Cannot ${action}: its members need more than 32 bits, which an enum does not get on this system; give its base, such as c.int64`,
    );
  }
  return within(-(2 ** 63), 2 ** 63)
    ? integerType("int64_t", 8, true, "number")
    : integerType("uint64_t", 8, false, "number");
}
