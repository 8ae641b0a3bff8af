// Calls into Java and back. bench/java_peer.ts times the same in java-bridge.
import { startJvm } from "@holdfast/ffi/java";
import { CALLS, compare, sumOver } from "./support.ts";

const jvm = startJvm();

/** Math.floorMod(int, int) as one bare JNI call, with no check for an exception. */
function floorModThroughUnsafeFnPointer(): (a: number, b: number) => number {
  const home = jvm.findClass("java.lang.System").getProperty("java.home");
  const { symbols } = Deno.dlopen(
    `${home}/lib/server/libjvm.${Deno.build.os === "darwin" ? "dylib" : "so"}`,
    {
      JNI_GetCreatedJavaVMs: {
        parameters: ["buffer", "i32", "buffer"],
        result: "i32",
      },
    },
  );
  const out = new BigUint64Array(1);
  const text = (value: string): BufferSource =>
    new TextEncoder().encode(`${value}\0`);

  function entry<const Definition extends Deno.ForeignFunction>(
    owner: Deno.PointerObject,
    index: number,
    definition: Definition,
  ): Deno.UnsafeFnPointer<Definition> {
    const table = new Deno.UnsafePointerView(owner).getPointer()!;
    const code = new Deno.UnsafePointerView(table).getPointer(8 * index)!;
    return new Deno.UnsafeFnPointer(
      code as Deno.PointerObject<Definition>,
      definition,
    );
  }

  symbols.JNI_GetCreatedJavaVMs(out, 1, new Int32Array(1));
  const vm = Deno.UnsafePointer.create(out[0])!;
  entry(vm, 6, { parameters: ["pointer", "buffer", "i32"], result: "i32" })
    .call(vm, out, 0x000a0000);
  const env = Deno.UnsafePointer.create(out[0])!;
  const type = entry(env, 6, {
    parameters: ["pointer", "buffer"],
    result: "pointer",
  }).call(env, text("java/lang/Math"));
  const method = entry(env, 113, {
    parameters: ["pointer", "pointer", "buffer", "buffer"],
    result: "pointer",
  }).call(env, type, text("floorMod"), text("(II)I"));
  const CallStaticIntMethodA = entry(env, 131, {
    parameters: ["pointer", "pointer", "pointer", "buffer"],
    result: "i32",
  });
  const values = new Int32Array(new ArrayBuffer(16));
  return (a: number, b: number): number => {
    values[0] = a;
    values[2] = b;
    return CallStaticIntMethodA.call(env, type, method, values);
  };
}

const JavaMath = jvm.findClass("java.lang.Math");
const rawFloorMod = floorModThroughUnsafeFnPointer();
compare("Java static int", sumOver((i) => i % 7), {
  UnsafeFnPointer(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += rawFloorMod(i, 7);
    return total;
  },
  Holdfast(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += JavaMath.floorMod<number>(i, 7);
    return total;
  },
});

const text = new (jvm.findClass("java.lang.StringBuilder"))("a hello, world");
compare("Java instance call with a string", 2 * CALLS, {
  Holdfast(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      total += text.indexOf<number>("hello, world");
    }
    return total;
  },
});

// One call into Java, which calls back once.
const empty = jvm.findClass("java.util.OptionalInt").empty();
const supplier = jvm.implement("java.util.function.IntSupplier", {
  getAsInt: () => 3,
});
compare("Java callback", 3 * CALLS, {
  Holdfast(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) total += empty.orElseGet<number>(supplier);
    return total;
  },
});

const OptionalInt = jvm.findClass("java.util.OptionalInt");
compare("Java object made, read and disposed", sumOver((i) => i), {
  Holdfast(): number {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      using boxed = OptionalInt.of(i);
      total += boxed.getAsInt<number>();
    }
    return total;
  },
});

const asyncMath = jvm.async(JavaMath);
compare("Java async call", sumOver((i) => i % 7), {
  async Holdfast(): Promise<number> {
    let total = 0;
    for (let i = 0; i < CALLS; i++) {
      total += await asyncMath.floorMod<number>(i, 7);
    }
    return total;
  },
});
