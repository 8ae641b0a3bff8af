// Each line must type-check, and must hold on a real JVM.
import { deepStrictEqual, throws } from "node:assert";
import { type JavaValue, type Jvm, startJvm } from "@holdfast/ffi/java";
import type {
  Classes,
  java_lang_Throwable,
  java_util_List,
} from "./classes.ts";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends
  (<T>() => T extends B ? 1 : 2) ? true
  : false;

/** Checks that a value has exactly the static type `Expected`, and equals `expected`. */
function is<Expected>(expected: Expected) {
  return <Actual>(
    actual: Actual,
    ..._: Same<Actual, Expected> extends true ? [] : [wrongType: Actual]
  ): void => deepStrictEqual(actual, expected);
}

const jvm: Jvm<Classes> = startJvm<Classes>({ classPath: Deno.args });
const Shapes = jvm.findClass("shapes.Shapes");
const ArrayList = jvm.findClass("java.util.ArrayList");
const HashMap = jvm.findClass("java.util.HashMap");
const List = jvm.findClass("java.util.List");
const Comparator = jvm.findClass("java.util.Comparator");
const Collections = jvm.findClass("java.util.Collections");
const Collectors = jvm.findClass("java.util.stream.Collectors");
const LocalDate = jvm.findClass("java.time.LocalDate");
const JavaMath = jvm.findClass("java.lang.Math");

// Results.
is<number[]>([1])(Shapes.shorts());
is<boolean[]>([true])(Shapes.flags());
is<BigInt64Array[]>([BigInt64Array.of(1n)])(Shapes.grid());
is<string>("text")(Shapes.text().toString());
is<bigint>(3n)(Shapes.fromSupplier(() => 3));
is<number>(2)(new (jvm.findClass("java.lang.String"))("ab").length());
is<number>(5)(jvm.findClass("java.lang.Integer").valueOf("5"));

// The kind of number picks the overload.
is<number>(1)(JavaMath.abs(-1));
is<number>(1.5)(JavaMath.abs(-1.5));
is<bigint>(1n)(JavaMath.abs(-1n));
is<bigint>(2n)(JavaMath.max(1, 2n));
is<number>(2)(JavaMath.floorMod(5n, 3));
is<bigint>(2n)(JavaMath.floorMod(5n, 3n));
is<number | bigint>(2n)(JavaMath.round(1.5));
is<number | bigint>(1)(JavaMath.round(1));
is<bigint>(1n)(JavaMath.round(jvm.cast("double", 1)));
is<bigint>(1n)(JavaMath.abs(jvm.cast("long", 1)));
is<number>(1)(jvm.findClass("java.util.Arrays").stream([1]).sum());
is<bigint>(1n)(jvm.findClass("java.util.Arrays").stream([1n]).sum());

// Generics, and functions whose parameters are inferred.
const fruit = new ArrayList<string>();
fruit.addAll(["pear", "fig", "banana"]);
fruit.sort((a, b) => a.length - b.length);
is<string[]>(["fig", "pear", "banana"])([...fruit]);
fruit.sort(Comparator.comparing((name) => name.toUpperCase()));
is<string>("banana")(fruit.get(0));
is<string>("pear")(Collections.max(fruit));
const lengths = fruit.stream().filter((name) => name !== "fig")
  .map((name) => name.length).collect(Collectors.toList());
is<number[]>([6, 4])([...lengths]);
const byLength = fruit.stream().collect(
  Collectors.groupingBy((name) => name.length, Collectors.counting()),
);
is<bigint | null>(1n)(byLength.get(3));
const { identity } = jvm.findClass("java.util.function.Function");
is<[string, bigint][]>([["a", 2n]])([
  ...List.of("a", "a").stream()
    .collect(Collectors.groupingBy(identity(), Collectors.counting())),
]);
is<string | null>("fig")(
  fruit.stream().collect(Collectors.toMap((name) => name.length, identity()))
    .get(3),
);
is<string>("a")(List.of(1, "a").get(1).toString<string>());
is<number>(3)(jvm.findClass("java.util.Arrays").asList(1, "a", true).size());
is<string>("a")(new Shapes.Pair("a", 1).first.toString<string>());
is<number>(1)(new Shapes.Pair(1, 2).first);
// @ts-expect-error: one is not a string.
List.of<string>("a", 1);
// @ts-expect-error: the list is of strings.
Collections.addAll(new ArrayList<string>(), "a", 1);
is<string>("a+b")(List.of("a", "b").stream().collect(Collectors.joining("+")));
is<number>(3)(new ArrayList([3]).get(0));
is<boolean>(true)(new ArrayList([true]).get(0));
is<string>("a")(
  jvm.findClass("java.util.Map").of(1, "a").values().iterator().next(),
);
is<string>("b")(jvm.findClass("java.util.Arrays").asList("a", "b").get(1));
is<string>("b")(jvm.findClass("java.util.Arrays").asList(["a", "b"]).get(1));
is<string>("1 a")(jvm.findClass("java.lang.String").format("%d %s", 1, "a"));
is<boolean>(true)(fruit.remove("fig"));
is<boolean>(true)(new ArrayList([0]).remove(jvm.cast("java.lang.Object", 0)));
const asList: java_util_List<string> = fruit;
is<number>(2)(asList.size());
// @ts-expect-error: Java would keep it, and fail when it is read.
new ArrayList<string>().add(1);
// @ts-expect-error: the bridge would add an Integer.
new ArrayList<bigint>().add(1);
new ArrayList<number>().add(jvm.cast("double", 1));

is<number>(4)(Shapes.bounded((n) => n * 2).applyAsInt(2));

const stock = new HashMap<string, number>();
stock.merge("fig", 2, (a, b) => a + b);
is<number | null>(null)(stock.get("pear"));
is<number | null>(null)(stock.getOrDefault("pear", null));
is<number>(0)(stock.getOrDefault("pear", 0));
stock.compute("pear", (_, count) => {
  is<number | null>(null)(count);
  return null;
});
const none = jvm.findClass("java.util.Optional").empty<string>();
is<string | null>(null)(none.orElse(null));
is<string>("a")(none.orElse("a"));
is<[string, number][]>([["fig", 2]])([...stock]);
is<string[]>(["fig"])([...stock.keySet().iterator()]);
is<number>(1)(Shapes.entries(stock.entrySet()));
is<number>(1)(Shapes.rows(jvm.toJava({ a: [1n] })));
// @ts-expect-error: the elements are not longs.
Shapes.rows(jvm.toJava({ a: ["a"] }));
is<string>("a")(Shapes.corner(List.of(List.of("a"))));
const view = jvm.extend("java.util.AbstractMap", {
  entrySet: () => stock.entrySet(),
});
is<number>(1)(view.size());
const raw = new ArrayList();
raw.add("anything");
raw.add(LocalDate.now());
Shapes.list(raw);

// Enums, nested classes, fields and inheritance.
const day = LocalDate.of(2024, jvm.findClass("java.time.Month").MAY, 1);
is<string>("WEDNESDAY")(day.getDayOfWeek().name());
is<number>(2)(
  day.plus(jvm.findClass("java.time.Period").ofDays(1)).getDayOfMonth(),
);
is<boolean>(true)(Shapes.Colour.valueOf("RED") === Shapes.Colour.RED);
is<number>(2)(jvm.findClass("java.util.EnumSet").allOf(Shapes.Colour).size());
is<number>(1)(jvm.findClass("shapes.Shapes$Colour").GREEN.ordinal());
const derived = new (jvm.findClass("shapes.Shapes.Derived"))();
is<string>("large")(derived.size());
is<string>("d")(derived.label);
is<string>("one")(derived.self().value());
is<bigint>(7n)(derived.id);
const base = new Shapes.Base();
base.size = 5n;
is<number>(5)(base.size);
is<string>("shared")(Shapes.Derived.shared);
// @ts-expect-error: it is final.
throws(() => base.id = 1n);
// @ts-expect-error: it is abstract.
throws(() => new Shapes.Greeter("x"));
// @ts-expect-error: it is misspelt.
throws(() => fruit.ad("x"));
new Shapes.Inner(new Shapes(), ["a"]);
const odd = new Shapes.Ref();
is<number>(1)(odd.constructor());
is<number>(5)(odd.delete(3, odd.$));
is<bigint>(1n)(odd.größe(BigInt(1)));
is<string>("name")(Shapes.Ref.name());
const something: unknown = day;
is<number | false>(2024)(something instanceof LocalDate && something.getYear());

// What was not generated.
const crc: JavaValue = new (jvm.findClass("java.util.zip.CRC32"))();
is<bigint>(0n)(crc.getValue<bigint>());
is<boolean>(false)(fruit.contains(crc));
is<bigint>(0n)(new HashMap().getOrDefault("a", crc).getValue<bigint>());
is<bigint>(0n)(await jvm.async(crc).getValue<bigint>());

const plain: Jvm = startJvm();
is<number>(1)(plain.findClass("java.lang.Math").abs<number>(-1));

// Disposal.
const Scanner = jvm.findClass("java.util.Scanner");
{
  using _released = new ArrayList();
  // @ts-expect-error: it would not be closed.
  using _open = new Scanner("a");
  using closed = jvm.closing(new Scanner("a b"));
  is<string[]>(["a", "b"])([...closed]);
}
// @ts-expect-error: it is not AutoCloseable.
throws(() => jvm.closing(fruit));
is<number>(2024)(jvm.scope(() => day.plusDays(1)).getYear());

// Other threads.
is<string>("banana")(await jvm.async(fruit).get(0));
is<bigint>(1n)(await jvm.async(JavaMath).abs(-1n));
await jvm.async(fruit).forEach((name) => name.length);
is<string>("banana,pear")(
  await jvm.async(fruit.stream()).collect(Collectors.joining(",")),
);
is<string>("pear")(await jvm.async(Collections).max(fruit));
const Future = jvm.findClass("java.util.concurrent.CompletableFuture");
const later = Future.supplyAsync(() => "ab").thenApply((text) => text.length);
is<number>(2)(await jvm.promise(later));
await jvm.promise(later.whenComplete((_, error) => {
  is<java_lang_Throwable | null>(null)(error);
}));

// Subtypes.
fruit.sort(jvm.implement("java.util.Comparator", {
  compare: (a: string, b: string) => a.length - b.length,
}));
is<string>("pear")(fruit.get(0));
is<number>(4)(
  jvm.implement("java.util.function.IntUnaryOperator", (n) => n * 2)
    .applyAsInt(2),
);
jvm.implement(Comparator, (a: number, b: number) => a - b).reversed();
const both = jvm.implement(["java.lang.Runnable", "java.lang.AutoCloseable"], {
  runs: 0,
  run() {},
  close() {},
});
both.run();
jvm.closing(both);
// @ts-expect-error: it lacks `run`.
throws(() => jvm.implement("java.lang.Runnable", {}).run());
const greeter = jvm.extend(Shapes.Greeter, {
  greeting: (times) => "hi ".repeat(times),
}, "you");
is<string>("hi hi you")(greeter.greet());
is<string>("you")(greeter.name());
// @ts-expect-error: it lacks `greeting`.
throws(() => jvm.extend(Shapes.Greeter, {}, "you"));
// @ts-expect-error: the constructor takes a string.
throws(() => jvm.extend(Shapes.Greeter, { greeting: () => "" }, 1));
const loader = jvm.extend(Shapes.Loader, { load: (key: string) => key.length });
is<number>(2)(loader.load("ab"));
is<number>(3)(loader.limit());
// @ts-expect-error: its keys are strings.
loader.load(1);
// @ts-expect-error: it is final.
throws(() => jvm.extend(Shapes.Loader, { load: () => 1, describe: () => "" }));
const limited = jvm.extend(Shapes.Loader, {
  load: (): number => limited.limit(),
});
is<number>(3)(limited.load("a"));
is<bigint>(1n)(jvm.implement("java.util.function.Supplier", () => 1n).get());
const sevens = jvm.extend("java.io.InputStream", { read: () => 7 });
is<Int8Array>(Int8Array.of(7, 7))(sevens.readNBytes(2));
jvm.extend("java.io.InputStream", {
  "read()I": () => 7,
  "read([BII)I": (_bytes, _start, length) => length,
});

// Copies.
const nested = jvm.toJava({ sizes: [1, 2] });
is<number | undefined>(2)(nested.get("sizes")?.get(1));
is<Map<string, number[]>>(new Map([["sizes", [1, 2]]]))(jvm.toJS(nested));
is<Set<Date>>(new Set([new Date(5)]))(
  jvm.toJS(jvm.toJava(new Set([new Date(5)]))),
);
is<Int8Array>(Int8Array.of(-1))(jvm.toJava([Uint8Array.of(255)]).get(0));
is<number>(4)(jvm.share(new Uint8Array(4)).capacity());

console.log("agreed");
