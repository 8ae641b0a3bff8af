// A program with a large table of prototypes, for the type checkers.

const TYPES = [
  "int",
  "const char *",
  "size_t",
  "unsigned long",
  "Pair *",
  "const void *",
  "double",
  "uint8_t *",
  "struct Pair",
  "char **",
  "FILE *restrict",
  "const struct handle *",
  "pid_t",
];

/** Prototype number `i`: 2 to 6 parameters, and a callback in every fifth. */
export function prototypeNumber(i: number): string {
  const type = (n: number) =>
    TYPES[(i * (n + 1) + Math.floor(i / TYPES.length) * n) % TYPES.length];
  const parameters = Array.from(
    { length: 2 + i % 5 },
    (_, n) => `${type(n + 1)} argument_${n}`,
  );
  if (i % 5 === 0) {
    parameters.push("int (*visit)(void *context, const char *key)");
  }
  return `extern ${type(0)} function_${i}(${parameters.join(", ")});`;
}

/** A program that makes the checker work out every one of `count` function types. */
export function largeTable(count: number): string {
  const numbers = Array.from({ length: count }, (_, i) => i);
  return `import { c, dlopen } from "@holdfast/ffi";
const Pair = c.struct("Pair", { value1: c.int, value2: c.int });
const { symbols } = dlopen("large", {
${
    numbers.map((i) => `  f${i}: ${JSON.stringify(prototypeNumber(i))},`).join(
      "\n",
    )
  }
}, { types: { Pair } });
type Told<F extends (...args: never[]) => unknown> =
  unknown extends Parameters<F>[number] | ReturnType<F> ? false : true;
${
    numbers.map((i) =>
      `export const told${i}: Told<typeof symbols.f${i}> = true;`
    ).join("\n")
  }
`;
}
