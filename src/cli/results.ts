import { isPointer, TARGET } from "../types/model.ts";
import type { Pointer } from "../../mod.ts";

/** What a call gave, as data that can be printed. */
export interface Outcome {
  /** Undefined for `void`. */
  readonly result: unknown;
  readonly out: readonly (readonly [name: string, value: unknown])[];
  readonly errno?: number;
}

/** The result on a line of its own, then `name = value` for the rest. */
export function formatText({ result, out, errno }: Outcome): string {
  const named = errno === undefined ? out : [...out, ["errno", errno] as const];
  return [
    ...result === undefined ? [] : [show(plain(result))],
    ...named.map(([name, value]) => `${name} = ${show(plain(value))}`),
  ].map((line) => `${line}\n`).join("");
}

/** One JSON object. A number that JSON's readers would alter is a string. */
export function formatJson({ result, out, errno }: Outcome): string {
  const data = {
    result: plain(result) ?? null,
    out: Object.fromEntries(out.map(([name, value]) => [name, plain(value)])),
    errno,
  };
  return `${JSON.stringify(data, (_key, value) => exactInJson(value))}\n`;
}

/** Replaces a pointer by its text if it points to characters, else by its address. */
function plain(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(plain);
  if (typeof value === "function") return plain(Reflect.get(value, "pointer"));
  if (!isPointer(value)) return value;
  return /^(char|wchar_t)$/.test(`${value[TARGET]}`)
    ? (value as unknown as Pointer).string()
    : `0x${value.address.toString(16)}`;
}

function show(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(show).join(", ")}]`;
  if (value === null) return "NULL";
  if (typeof value === "object" && "re" in value && "im" in value) {
    return `${show(value.re)}+${show(value.im)}i`.replace("+-", "-");
  }
  return Object.is(value, -0) ? "-0" : String(value);
}

function exactInJson(value: unknown): unknown {
  if (Object.is(value, -0)) {
    return (JSON as JSON & { rawJSON(text: string): object }).rawJSON("-0");
  }
  if (typeof value === "number" && !Number.isFinite(value)) return `${value}`;
  if (typeof value !== "bigint") return value;
  return Number.isSafeInteger(Number(value)) ? Number(value) : `${value}`;
}
