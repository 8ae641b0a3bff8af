// Has the JVM take its own signals, and then crashes. The argument says which starts first.
import { dlopen } from "../../../mod.ts";
import { startJvm } from "../../../src/java/mod.ts";
import { fixture } from "../../support/native.ts";

const [first, crash] = Deno.args;
if (first === "debug") await import("../../../src/debug/mod.ts");
const jvm = startJvm();
await import("../../../src/debug/mod.ts");

// HotSpot finds each of these by a signal: a null array, a division by zero, a full stack.
for (
  const provoke of [
    () => jvm.findClass("java.util.Arrays").copyOf(null, 1, null),
    () => jvm.findClass("java.lang.Math").floorDiv(1, 0),
    () =>
      jvm.findClass("java.util.regex.Pattern").matches(
        "(a|b)*",
        "ab".repeat(1e5),
      ),
  ]
) {
  try {
    provoke();
  } catch (error) {
    console.log(String(error).match(/\w+(Exception|OverflowError)/)?.[0]);
  }
}

const { peek, trap, recurse } = dlopen(fixture("crashes"), {
  peek: "int peek(int *p)",
  recurse: "int recurse(int depth)",
  trap: "void trap(void)",
}).symbols;
if (crash === "peek") peek(null);
else if (crash === "trap") trap();
else recurse(0);
