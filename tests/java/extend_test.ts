import {
  assert,
  assertEquals,
  assertStrictEquals,
  assertThrows,
} from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { JavaError, startJvm } from "@holdfast/ffi/java";
import { tempDirectory } from "../support/mod.ts";
import { load, type Untyped } from "./support.ts";

const jvm: Untyped = startJvm();
const Base = load("fixtures.Base");
const greet = () => "hi";

describe("jvm.extend", () => {
  it("passes arguments to a constructor, which may call an override", () => {
    class Methods {
      word = "mine";
      greet() {
        return this.word;
      }
    }
    const object = jvm.extend(Base, new Methods(), 1, 2, "a", "b");
    assertEquals(object.made, "1 2.0 a,b mine");
    assert(object instanceof Base);
    assertEquals(jvm.extend(Base, { greet }).made, "plain");
    assertThrows(
      () => jvm.extend(Base, { greet }, "x"),
      TypeError,
      "new fixtures.Base",
    );
  });

  it("carries every kind of argument and result", () => {
    let seen;
    const object = jvm.extend(Base, {
      greet,
      mix: (...args: unknown[]) => (seen = args, "JS"),
      z: () => true,
      b: () => -1,
      c: () => "x",
      s: () => 300,
      j: () => 2n ** 40n,
      f: () => 0.5,
      d: () => 2,
      größen: () => [1],
    });
    assertEquals(object.callMix(), "JS");
    assertEquals(seen, [true, 1, "c", 2, 3, 4n, 5.5, 6.5, Int32Array.of(7)]);
    assertEquals(object.results(), "true -1 x 300 1099511627776 0.5 2.0 [1.0]");
  });

  it("keeps the other bodies, and lets JS call protected ones", () => {
    const object = jvm.extend(Base, { greet });
    assertEquals([object.callMix(), object.twice(4)], ["Java", 8n]);
  });

  it("lets JS call protected methods that are final", async () => {
    const object = jvm.extend(Base, { greet });
    assertEquals([object.twice(4, 3), object.sealed("a", "b")], [24n, "a b"]);
    assertEquals(await jvm.async(object).sealed(), "");
  });

  it("makes one class for objects with the same methods", () => {
    const [a, b] = ["a", "b"].map((word) =>
      jvm.extend(Base, { greet: () => word })
    );
    assert(jvm.same(a.getClass(), b.getClass()));
    assertEquals([a.greet(), b.greet()], ["a", "b"]);
  });

  it("is reached through bridges and default methods", () => {
    const object = jvm.extend(Base, { greet, compareTo: () => 7 });
    assertEquals(
      load("java.util.Comparator").naturalOrder().compare(object, object),
      7,
    );
    const list = jvm.extend("java.util.AbstractList", {
      get: (i: number) => i * i,
      size: () => 3,
      removeIf: () => true,
      toString: () => "squares",
    });
    assertEquals([[...list], list.removeIf(null), `${list}`], [
      [0, 1, 4],
      true,
      "squares",
    ]);
  });

  it("replaces the abstract overload, all, or one by its signature", () => {
    const read = (
      methods: object,
    ) => [...jvm.extend("java.io.InputStream", methods).readNBytes(2)];
    assertEquals(read({ read: () => 5 }), [5, 5]);
    const fill = (
      bytes: Int8Array,
      start: number,
      length: number,
    ) => (bytes.fill(6, start, start + length), length);
    assertEquals(read({ read: fill }), [6, 6]);
    assertEquals(read({ read: () => 5, "read([BII)I": fill }), [6, 6]);
  });

  it("throws a checked exception only where it is declared", () => {
    const fail = () => {
      throw new (load("java.io.IOException"))("no");
    };
    const object = jvm.extend(Base, { greet, risky: fail, safe: fail });
    const classOf = (call: () => void) =>
      assertThrows(call, JavaError).className;
    assertEquals(classOf(() => object.risky()), "java.io.IOException");
    assertEquals(
      classOf(() => object.safe()),
      "java.lang.reflect.UndeclaredThrowableException",
    );
    const error = new Error("in JS");
    const failing = {
      greet() {
        throw error;
      },
    };
    assertStrictEquals(
      assertThrows(() => jvm.extend(Base, failing, 1, 2)),
      error,
    );
  });

  it("is called from other threads, which wait for a promise", async () => {
    const object = jvm.extend(Base, {
      greet,
      mix: () => Promise.resolve("later"),
    });
    assertEquals(await jvm.async(object).callMix(), "later");
  });

  it("serves SAX and a walk of files", () => {
    const names: string[] = [];
    load("javax.xml.parsers.SAXParserFactory").newInstance().newSAXParser()
      .parse(
        new (load("java.io.ByteArrayInputStream"))(
          new TextEncoder().encode("<a><b/></a>"),
        ),
        jvm.extend("org.xml.sax.helpers.DefaultHandler", {
          startElement: (_uri: string, _local: string, name: string) =>
            names.push(name),
        }),
      );
    const directory = tempDirectory();
    Deno.writeTextFileSync(`${directory}/c`, "");
    load("java.nio.file.Files").walkFileTree(
      load("java.nio.file.Path").of(directory),
      jvm.extend("java.nio.file.SimpleFileVisitor", {
        visitFile(file: Untyped) {
          names.push(`${file.getFileName()}`);
          return load("java.nio.file.FileVisitResult").CONTINUE;
        },
      }),
    );
    assertEquals(names, ["a", "b", "c"]);
  });

  it("refuses what Java would not compile", () => {
    const cases: [unknown, unknown, string][] = [
      ["java.lang.String", {}, "it is final"],
      ["java.lang.Runnable", {}, "use jvm.implement"],
      ["java.lang.AbstractStringBuilder", {}, "it is not public"],
      [Base.Closed, {}, "no public or protected constructor"],
      [Base, {}, "lacks these abstract methods:\n  greet()"],
      [Base, { greet, fixed() {} }, "its method fixed is final"],
      [Base, { greet, "safe(I)V"() {} }, "no method safe(I)V to replace"],
      [Base.Guarded, { hidden() {} }, "for its package alone"],
      [Base, greet, "expected an object of methods"],
    ];
    for (const [type, methods, message] of cases) {
      assertThrows(() => jvm.extend(type, methods), TypeError, message);
    }
  });
});
