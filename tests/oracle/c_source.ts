// The C side of a signature. It reads and writes by field name, so the compiler alone decides
// where things are. A wrong value is noted by the number of the line that checks it.
import type { Platform } from "../../src/abi/platform.ts";
import { declare, define, TYPE_PRELUDE } from "./c_types.ts";
import { promoted, type Signature } from "./signatures.ts";
import {
  designator,
  initializer,
  type Leaf,
  literal,
  type Value,
} from "./values.ts";

/** What the source of any signature needs. `SET_ERRNO` must be defined before it. */
export const PRELUDE = `${TYPE_PRELUDE}
#define CHECKER static __attribute__((noinline, unused)) void
// Optimised, gcc's va_arg can crash on a union aligned to 16, even when gcc made the call.
#ifdef __clang__
#define VARIADIC
#else
#define VARIADIC __attribute__((optimize("O0")))
#endif
static int failed_line, calls, any_nan;

int take_failed_line(void) { int line = failed_line; failed_line = 0; return line; }
int take_calls(void) { int count = calls; calls = 0; return count; }
void allow_any_nan(_Bool allow) { any_nan = allow; }

CHECKER expect(int line, int ok) { if (!ok && !failed_line) failed_line = line; }
CHECKER same_integer(int line, long long a, long long b) { expect(line, a == b); }
CHECKER same_double(int line, double a, double b) {
  expect(line, a != a ? b != b : a == b && 1 / a == 1 / b);
}
CHECKER same_nan(int line, double value, const void *at, unsigned long long bits, int size) {
  expect(line, value != value);
  for (int i = 0; i < size && !any_nan; i++) {
    expect(line, ((const unsigned char *)at)[i] == (bits >> 8 * i & 255));
  }
}
CHECKER same_text(int line, const void *a, const void *b, int size) {
  if (!a || !b) return expect(line, a == b);
  for (int i = 0; i < size; i++) expect(line, ((const char *)a)[i] == ((const char *)b)[i]);
}
`;

function check(variable: string, leaf: Leaf): string {
  const { type, value, nanBits } = leaf;
  const actual = variable + designator(leaf);
  const expected = literal(leaf);
  switch (type.kind) {
    case "float":
      if (nanBits !== undefined) {
        return `same_nan(__LINE__, ${actual}, &${actual}, ${nanBits}ull, ${type.size});`;
      }
      return `same_double(__LINE__, ${actual}, ${expected});` +
        (type.size > 8 && !Number.isNaN(value)
          ? ` expect(__LINE__, ${actual} == ${expected});`
          : "");
    case "complex":
      return ["__real__", "__imag__"].map((part) =>
        `same_double(__LINE__, ${part} ${actual}, ${part} ${expected});`
      ).join(" ");
    case "string":
      return `same_text(__LINE__, ${actual}, ${expected}, sizeof ${expected});`;
    case "chars":
      return `same_text(__LINE__, ${actual}, ${expected}, ${
        Math.min(type.length, `${value}`.length + 1)
      });`;
    default:
      // Widening shows whether the caller extended a small integer, which clang relies on.
      return type.size > 8
        ? `expect(__LINE__, (${type.spelling})${actual} == ${expected});`
        : `same_integer(__LINE__, (long long)${actual}, (long long)${expected});`;
  }
}

function checks(variable: string, { leaves }: Value): string {
  return leaves.map((leaf) => `  ${check(variable, leaf)}\n`).join("");
}

/** The prototype of a function `name` with the signature. Its parameters are a0, a1 and so on. */
export function prototype(
  { parameters, result }: Pick<Signature, "parameters" | "result">,
  name: string,
  rest = "",
): string {
  const list = parameters.map(({ type }, i) => declare(type, `a${i}`)).join(
    ", ",
  );
  return `${declare(result?.type ?? null, name)}(${list || "void"}${rest})`;
}

/** What `direct` and `variadic` set errno to. */
export function errnoOf({ seed }: Signature): number {
  return seed % 130 + 1;
}

/**
 * For seed N: `directN` checks its arguments and returns the result, `variadicN` does so
 * through `va_arg`, `pointerN` returns `directN`, and `callerN` calls the function it is given
 * and checks the result.
 */
export function sourceOf(platform: Platform, signature: Signature): string {
  const { seed, parameters, result, fixedCount } = signature;
  const values = result ? [...parameters, result] : parameters;
  const constant = (index: number): string => `value${seed}_${index}`;
  return `
${define(values.map(({ type }) => type))}
${
    values.map((value, i) =>
      `static ${declare(value.type, `const ${constant(i)}`)} = ${
        initializer(value)
      };`
    ).join("\n")
  }

__attribute__((noinline)) ${prototype(signature, `direct${seed}`)} {
${parameters.map((value, i) => checks(`a${i}`, value)).join("")}  calls++;
  SET_ERRNO(${errnoOf(signature)});
  return ${result ? constant(parameters.length) : ""};
}
${fixedCount > 0 ? variadicTwin(platform, signature) : ""}
void *pointer${seed}(void) { return direct${seed}; }

__attribute__((noinline)) void caller${seed}(${
    prototype(signature, "(*callee)")
  }) {
  ${result ? `${declare(result.type, "result")} = ` : ""}callee(${
    parameters.map((_, i) => constant(i)).join(", ")
  });
${result ? checks("result", result) : ""}}
`;
}

function variadicTwin(
  platform: Platform,
  { seed, parameters, result, fixedCount }: Signature,
): string {
  const extras = parameters.map((value, i) =>
    `  ${takeExtra(platform, value, i)}`
  ).slice(fixedCount);
  return `
VARIADIC ${
    prototype(
      { parameters: parameters.slice(0, fixedCount), result },
      `variadic${seed}`,
      ", ...",
    )
  } {
  __builtin_va_list extras;
  __builtin_va_start(extras, a${fixedCount - 1});
${extras.join("")}  __builtin_va_end(extras);
  return direct${seed}(${parameters.map((_, i) => `a${i}`).join(", ")});
}
`;
}

/** How a signature's extras reach a callback: the seeds take turns. */
export function extrasForm(
  { seed, fixedCount }: Signature,
): "dots" | "list" | undefined {
  return fixedCount === 0 ? undefined : seed % 2 === 0 ? "dots" : "list";
}

/** The first parameter that a callback leaves in the list that it passes on. */
export function firstPassedOn(
  { seed, fixedCount, parameters }: Signature,
): number {
  return fixedCount + (seed >> 1) % (parameters.length - fixedCount + 1);
}

/**
 * To follow `sourceOf`. `dotsN` is `callerN` for a variadic function, `listN` calls a function
 * with a `va_list` of the extras, and `restN` checks those from `firstPassedOn`.
 */
export function extrasSource(platform: Platform, signature: Signature): string {
  const { seed, parameters, result, fixedCount } = signature;
  const form = extrasForm(signature);
  if (form === undefined) return "";
  const fixed = parameters.slice(0, fixedCount);
  const values = parameters.map((_, i) => `value${seed}_${i}`).join(", ");
  const rest = parameters.map((value, i) =>
    `  ${takeExtra(platform, value, i)}${checks(`a${i}`, value)}`
  ).slice(firstPassedOn(signature));
  const caller = form === "dots"
    ? `void dots${seed}(${
      prototype({ parameters: fixed, result }, "(*callee)", ", ...")
    }) {
  ${result ? `${declare(result.type, "result")} = ` : ""}callee(${values});
${result ? checks("result", result) : ""}}`
    : `static void (*receiver${seed})(__builtin_va_list);
VARIADIC static ${
      prototype({ parameters: fixed, result: null }, `relay${seed}`, ", ...")
    } {
  __builtin_va_list extras;
  __builtin_va_start(extras, a${fixedCount - 1});
  receiver${seed}(extras);
  __builtin_va_end(extras);
}
void list${seed}(void (*callee)(__builtin_va_list)) {
  receiver${seed} = callee;
  relay${seed}(${values});
}`;
  return `${caller}
VARIADIC void rest${seed}(__builtin_va_list extras) {
${rest.join("")}  calls++;
}
`;
}

function takeExtra(platform: Platform, { type }: Value, index: number): string {
  return `${declare(type, `a${index}`)} = __builtin_va_arg(extras, ${
    declare(promoted(platform, type))
  });\n`;
}

/** The types and the prototype of a signature, to show beside a mismatch. */
export function describeSignature(signature: Signature): string {
  const { seed, parameters, result, fixedCount } = signature;
  const types = [...parameters, ...result ? [result] : []].map(({ type }) =>
    type
  );
  return `${define(types)}${
    prototype(signature, `direct${seed}`)
  }; // variadic after ${fixedCount}`;
}

/** On Windows, the C runtime's errno is set this far from the last error. */
export const CRT_DISTANCE = 1000;

const SET_BOTH_CODES = `__declspec(dllimport) void SetLastError(unsigned long);
#define SET_ERRNO(value) errno = value + ${CRT_DISTANCE}, SetLastError(value)`;

/** The source of a library with all these signatures. */
export function batchSource(
  platform: Platform,
  signatures: readonly Signature[],
): string {
  return `#include <errno.h>
${
    platform.os === "windows"
      ? SET_BOTH_CODES
      : "#define SET_ERRNO(value) errno = value"
  }
${PRELUDE}${
    signatures.map((signature) =>
      sourceOf(platform, signature) + extrasSource(platform, signature)
    ).join("")
  }`;
}
