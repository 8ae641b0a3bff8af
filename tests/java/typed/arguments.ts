// Gives each value to each kind of parameter on a real JVM, and prints a program
// that type-checks only if the generated types accept exactly the same calls.
import { startJvm } from "@holdfast/ffi/java";

const METHODS =
  `aBoolean aChar aByte anInt aLong aFloat aDouble boxedInt boxedLong
  boxedBoolean string chars number comparable serializable object bytes ints
  strings objects varargs list doubles set map runnable type colour`
    .split(/\s+/);

const VALUES = [
  "true",
  '"a"',
  "1",
  "1n",
  "null",
  "undefined",
  '["a"]',
  "[1]",
  "new Uint8Array(1)",
  "new Int32Array(1)",
  "new ArrayBuffer(1)",
  "() => 0",
  "{ a: 1 }",
  "new Set()",
  "new Date()",
  "Shapes",
  "Shapes.Colour.RED",
  'new (jvm.findClass("java.util.HashSet"))()',
  'new (jvm.findClass("java.lang.String"))("a")',
  'new (jvm.findClass("java.lang.Short"))(1)',
  'new (jvm.findClass("java.lang.StringBuilder"))()',
  'jvm.cast("int", 1)',
  'jvm.cast("float", 1)',
  'jvm.cast("char", "a")',
  'jvm.cast("int[]", [1])',
  'jvm.cast("java.lang.String[]", ["a"])',
  'jvm.cast("java.lang.Object", "a")',
  'jvm.cast("java.lang.Long", 1)',
  'jvm.cast("java.util.List", [])',
];

const jvm = startJvm({ classPath: Deno.args });
const Shapes = jvm.findClass("shapes.Shapes");

console.log(`import { startJvm } from "@holdfast/ffi/java";
import type { Classes } from "./classes.ts";
const jvm = startJvm<Classes>();
const Shapes = jvm.findClass("shapes.Shapes");`);
for (const source of VALUES) {
  const value = new Function("jvm", "Shapes", `return ${source}`)(jvm, Shapes);
  for (const method of METHODS) {
    try {
      Shapes[method](value);
    } catch (error) {
      if (!(error instanceof TypeError)) throw error;
      console.log(`// @ts-expect-error: ${method} refuses ${source}`);
    }
    console.log(`Shapes.${method}(${source});`);
  }
}
