// deno run -A bench/java_peer.ts: times the calls of java_bench.ts in Holdfast
// and in npm's java-bridge, with the same loop. java-bridge runs under Node,
// since it needs libuv's uv_run, which Deno does not export.
import { startJvm } from "@holdfast/ffi/java";
import { capture, fromRoot } from "../scripts/project.ts";

/** 2.8.1 needs glibc 2.39. */
const PEER = "java-bridge@2.8.0";

/** The median nanoseconds of a call, over batches that fill two seconds. */
async function time(
  expected: number,
  call: () => number | Promise<number>,
): Promise<number> {
  const times: number[] = [];
  const end = performance.now() + 2000;
  for (let size = 10; performance.now() < end;) {
    const start = performance.now();
    for (let i = 0; i < size; i++) {
      const result = call();
      const value = typeof result === "number" ? result : await result;
      if (value !== expected) throw new Error(`Wrong result ${value}`);
    }
    const elapsed = performance.now() - start;
    if (elapsed < 2) size *= 2;
    else times.push(elapsed * 1e6 / size);
  }
  return Math.round(times.sort((a, b) => a - b)[times.length >> 1]);
}

const jvm = startJvm();
const home = jvm.findClass("java.lang.System").getProperty("java.home");
const JavaMath = jvm.findClass("java.lang.Math");
const builder = new (jvm.findClass("java.lang.StringBuilder"))(
  "a hello, world",
);
const empty = jvm.findClass("java.util.OptionalInt").empty();
const asyncEmpty = jvm.async(empty);
const supplier = jvm.implement("java.util.function.IntSupplier", {
  getAsInt: () => 3,
});
const ours = {
  "static int": await time(4, () => JavaMath.floorMod<number>(-1001, 5)),
  "instance call with a string": await time(
    2,
    () => builder.indexOf<number>("hello, world"),
  ),
  "callback": await time(3, () => empty.orElseGet<number>(supplier)),
  "callback under an async call": await time(
    3,
    () => asyncEmpty.orElseGet<number>(supplier),
  ),
};

const cwd = fromRoot("build/java-peer");
Deno.mkdirSync(cwd, { recursive: true });
Deno.writeTextFileSync(`${cwd}/package.json`, "{}");
capture(["npm", "install", "--silent", "--ignore-scripts", PEER], { cwd });
Deno.writeTextFileSync(
  `${cwd}/peer.mjs`,
  `import java from "java-bridge";
  java.ensureJvm({ libPath: ${
    JSON.stringify(`${home}/lib/server/libjvm.so`)
  } });
  // Without this, java-bridge refuses a blocking call while a proxy exists.
  java.config.runEventLoopWhenInterfaceProxyIsActive = true;
  ${time}
  const JavaMath = java.importClass("java.lang.Math");
  const builder = new (java.importClass("java.lang.StringBuilder"))("a hello, world");
  const empty = java.importClass("java.util.OptionalInt").emptySync();
  const times = [
    await time(4, () => JavaMath.floorModSync(-1001, 5)),
    await time(2, () => builder.indexOfSync("hello, world")),
  ];
  const supplier = java.newProxy("java.util.function.IntSupplier", { getAsInt: () => 3 });
  times.push(await time(3, () => empty.orElseGetSync(supplier)));
  times.push(await time(3, () => empty.orElseGet(supplier)));
  supplier.reset();
  console.log(JSON.stringify(times));`,
);
const theirs: number[] = JSON.parse(capture(["node", "peer.mjs"], { cwd }));

console.table(Object.fromEntries(
  Object.entries(ours).map(([name, nanoseconds], i) => [name, {
    "Holdfast (ns)": nanoseconds,
    [`${PEER} (ns)`]: theirs[i],
    "ratio": Number((theirs[i] / nanoseconds).toFixed(1)),
  }]),
));
