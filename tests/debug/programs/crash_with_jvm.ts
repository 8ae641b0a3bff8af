// Has the JVM take its own signals, and then crashes. The argument says which starts first.
import { dlopen } from "../../../mod.ts";
import { startJvm } from "../../../src/java/mod.ts";
import { fixture } from "../../support/native.ts";

const [first, crash] = Deno.args;
if (first === "debug") await import("../../../src/debug/mod.ts");
const jvm = startJvm();
await import("../../../src/debug/mod.ts");

// HotSpot finds each of these by a signal: a null array, and a division by zero.
for (
  const provoke of [
    () => jvm.findClass("java.util.Arrays").copyOf(null, 1, null),
    () => jvm.findClass("java.lang.Math").floorDiv(1, 0),
  ]
) {
  try {
    provoke();
  } catch (error) {
    console.log(String(error).match(/\w+Exception/)?.[0]);
  }
}

const { peek, trap } = dlopen(fixture("crashes"), {
  peek: "int peek(int *p)",
  trap: "void trap(void)",
}).symbols;
if (crash === "peek") peek(null);
else trap();
