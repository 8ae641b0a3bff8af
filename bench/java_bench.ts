// Calls into Java and back. bench/java_peer.ts times the same in java-bridge.
import { startJvm } from "@holdfast/ffi/java";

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

/** Enough for the compilers of V8 and HotSpot to finish; deno bench's own warm-up is not. */
const WARM_UP_CALLS = 300_000;

/** Times `call`, after checking its result. */
function compare(
  group: string,
  name: string,
  expected: unknown,
  call: () => unknown,
): void {
  for (let i = 0; i < WARM_UP_CALLS; i++) {
    if (call() !== expected) throw new Error(`${group}: ${name} is wrong`);
  }
  const baseline = name === "Holdfast";
  Deno.bench(name, { group, baseline }, call as () => void);
}

const JavaMath = jvm.findClass("java.lang.Math");
const rawFloorMod = floorModThroughUnsafeFnPointer();
compare("Java static int", "Holdfast", 4, () => JavaMath.floorMod(-1001, 5));
compare("Java static int", "UnsafeFnPointer", 4, () => rawFloorMod(-1001, 5));

const builder = new (jvm.findClass("java.lang.StringBuilder"))(
  "a hello, world",
);
compare(
  "Java instance call with a string",
  "Holdfast",
  2,
  () => builder.indexOf("hello, world"),
);

// One call into Java, which calls back once.
const empty = jvm.findClass("java.util.OptionalInt").empty();
const supplier = jvm.implement("java.util.function.IntSupplier", {
  getAsInt: () => 3,
});
compare("Java callback", "Holdfast", 3, () => empty.orElseGet(supplier));

const Instant = jvm.findClass("java.time.Instant");
compare("Java object made and disposed", "Holdfast", undefined, () => {
  using _instant = Instant.ofEpochSecond(1);
});

const asyncMath = jvm.async(JavaMath);
Deno.bench("Holdfast", { group: "Java async call" }, async () => {
  await asyncMath.floorMod(-1001, 5);
});
