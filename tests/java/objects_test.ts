import {
  assert,
  assertEquals,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { JavaError, startJvm } from "@holdfast/ffi/java";
import { collectGarbage } from "../support/mod.ts";
import { load } from "./support.ts";

const jvm = startJvm();
const Values = load("fixtures.Values");
const Shapes = load("fixtures.Shapes");
const ArrayList = load("java.util.ArrayList");

describe("classes", () => {
  it("are found by source, binary or internal name", () => {
    const Entry = load("java.util.Map$Entry");
    assertStrictEquals(load("java.util.Map.Entry"), Entry);
    assertStrictEquals(load("java/util/Map$Entry"), Entry);
    assertStrictEquals(load("java.util.Map").Entry, Entry);
  });

  it("are reported by name when missing", () => {
    const error = assertThrows(() => load("no.Such"), JavaError, "no.Such; ");
    assert(error.message.endsWith("startJvm's classPath"));
    assertEquals(error.className, "java.lang.ClassNotFoundException");
  });

  it("stand for their java.lang.Class", () => {
    assertEquals(ArrayList.class.getSimpleName(), "ArrayList");
    assertEquals(load("java.util.EnumSet").allOf(Values.Colour).size(), 2);
    assert(jvm.same(ArrayList, new ArrayList().getClass()));
  });

  it("answer instanceof as Java does", () => {
    const list = new ArrayList();
    assert(list instanceof ArrayList);
    assert(list instanceof load("java.util.Collection"));
    assert(!(list instanceof load("java.util.Set")));
    assert(!([] instanceof ArrayList));
  });

  it("cannot be made when abstract, or extended", () => {
    assertThrows(() => new Shapes.Shape(), TypeError, "abstract");
    class Mine extends ArrayList {}
    assertThrows(() => new Mine(), TypeError, "jvm.implement");
  });

  it("may have members that JS functions have too", () => {
    assertEquals([Values.name(), Values.length], ["a static method", 3]);
  });
});

describe("enum constants", () => {
  const { Colour } = Values;

  it("are one JS object each, however they arrive", () => {
    assertStrictEquals(Colour.valueOf("RED"), Colour.RED);
    assertStrictEquals(Values.ofObject(Colour.GREEN), Colour.GREEN);
    assertEquals(Colour.values().indexOf(Colour.GREEN), 1);
    const { MONDAY, TUESDAY } = load("java.time.DayOfWeek");
    assertStrictEquals(MONDAY.plus(1), TUESDAY);
  });

  it("outlast disposal and collection", async () => {
    Colour.RED[Symbol.dispose]();
    await collectGarbage();
    using _other = new ArrayList();
    assertEquals(Colour.RED.name(), "RED");
  });
});

describe("fields", () => {
  it("are read and written", () => {
    const values = new Values(3, "three");
    values.count++;
    values.total = 2n ** 40n;
    values.next = new Values();
    assertEquals(
      [values.count, values.label, values.total, values.next.label],
      [4, "three", 2n ** 40n, null],
    );
    Values.shared = "changed";
    assertEquals([Values.shared, Values.CONSTANT], ["changed", 7]);
    assertEquals(new Shapes.Square(1).tag, "square");
  });

  it("refuse a wrong value, a final field and a misspelt name", () => {
    const values = new Values(3, null);
    assertThrows(() => values.count = 0.5, RangeError, "Values.count");
    assertThrows(() => values.next = new ArrayList(), TypeError, "ArrayList");
    assertThrows(() => values.fixed = 1, TypeError, "final");
    assertThrows(() => Values.CONSTANT = 1, TypeError, "final");
    assertThrows(() => values.cuont = 1, TypeError, "cuont");
    assertEquals(values.count, 3);
  });
});

describe("methods", () => {
  it("are inherited, also from interfaces and hidden classes", () => {
    const square = new Shapes.Square(2);
    assertEquals(square.describe(), "area 4.0");
    assertEquals([square.accept("x"), square.accept(1)], ["own", "inherited"]);
    assertEquals(Shapes.Square.family(), "shapes");
    assertEquals(Shapes.Shape.unit().area(), 1);
    assertEquals(new (load("java.lang.StringBuilder"))("abc").length(), 3);
  });

  it("of classes that are not public are reached through interfaces", () => {
    assertEquals(Shapes.hidden().describe(), "area 6.0");
    assertEquals(load("java.util.List").of(1, 2).stream().count(), 2n);
    const path = load("java.nio.file.Path").of("a", "b");
    assertEquals(path.getFileName().toString(), "b");
    const keys = load("java.util.concurrent.ConcurrentHashMap").newKeySet();
    assertEquals(keys.size(), 0);
  });

  it("of a class that names an absent one are those of its supertypes", () => {
    assertEquals(Shapes.needy().area(), 9);
    assertThrows(() => Shapes.Needy, JavaError, "fixtures/Absent");
  });

  it("are not confused with the compiler's bridges", () => {
    assertEquals(new Shapes.Halver().apply(3), 1.5);
    assertThrows(() => new Shapes.Halver().apply("x"), TypeError, "Double");
  });

  it("that look at their caller have one", () => {
    const logger = load("java.util.logging.Logger").getLogger("holdfast.test");
    assertEquals(logger.getName(), "holdfast.test");
    const Provider = load("java.nio.file.spi.FileSystemProvider");
    assert([...load("java.util.ServiceLoader").load(Provider)].length > 0);
  });

  it("refuse the wrong this", () => {
    const { size } = new ArrayList();
    assertThrows(() => size(), TypeError, "bind it");
    assertThrows(() => size.call(new Values()), TypeError, "fixtures.Values");
  });
});

describe("objects", () => {
  it("iterate if they are an Iterable or an Iterator", () => {
    const list = new ArrayList(["a", 1, null]);
    assertEquals([...list], ["a", 1, null]);
    assertEquals([...list.stream().skip(1).iterator()], [1, null]);
    assertEquals(new Values()[Symbol.iterator], undefined);
  });

  it("are the same only if Java says so", () => {
    const [a, b] = [new ArrayList(), new ArrayList()];
    assert(a.equals(b) && !jvm.same(a, b));
    assert(jvm.same(a, Values.ofObject(a)));
    assert(jvm.same(null, null) && !jvm.same(a, null) && jvm.same("x", "x"));
  });

  it("come back as themselves from a builder's methods", () => {
    const builder = new (load("java.lang.StringBuilder"))();
    assertStrictEquals(builder.append("a").append(1), builder);
    assertEquals(new (load("java.lang.String"))("a").toString(), "a");
  });

  it("print", () => {
    const list = new ArrayList([1]);
    assertEquals(`${list}`, "[1]");
    assertEquals(Deno.inspect(list), "java.util.ArrayList [1]");
    assertEquals(Deno.inspect(ArrayList), "[Java class java.util.ArrayList]");
    list[Symbol.dispose]();
    assertEquals(Deno.inspect(list), "java.util.ArrayList (disposed)");
  });

  it("throw after dispose, and never name a newer object", () => {
    const old = new Values(1, null);
    const alias = Values.ofObject(old);
    old[Symbol.dispose]();
    const newer = new Values(2, null);
    old[Symbol.dispose]();
    for (
      const use of [
        () => old.count,
        () => old.hashCode(),
        () => Values.ofObject(old),
        () => jvm.same(old, alias),
        () => jvm.async(old),
      ]
    ) assertThrows(use, TypeError, "a disposed fixtures.Values");
    assertEquals([alias.count, newer.count], [1, 2]);
  });

  it("are released on dispose, or else at collection", async () => {
    const Heap = load("fixtures.Heap");
    {
      using _held = Heap.watched();
      assertEquals(Heap.alive(), 1);
    }
    assertEquals(Heap.alive(), 0);
    (() => Heap.watched())();
    await collectGarbage();
    assertEquals(Heap.alive(), 0);
  });

  it("are released when the result that holds them cannot cross", () => {
    const Heap = load("fixtures.Heap");
    assertThrows(() => Heap.watchedInCycle(), RangeError, "contains itself");
    assertEquals(Heap.alive(), 0);
  });
});
