import { assertEquals, assertThrows } from "@std/assert";
import { afterAll, describe, it } from "@std/testing/bdd";
import { cpSync } from "node:fs";
import { pathToFileURL } from "node:url";
import * as ours from "../../mod.ts";
import { fromRoot } from "../support/mod.ts";

const folder = Deno.makeTempDirSync();
for (const name of ["mod.ts", "src"]) {
  cpSync(fromRoot(name), `${folder}/${name}`, { recursive: true });
}
const other: typeof ours = await import(pathToFileURL(`${folder}/mod.ts`).href);
const { c, dlopen, Pointer, ref } = ours;

describe("what another copy of Holdfast made", () => {
  afterAll(() => Deno.removeSync(folder, { recursive: true }));

  const Point = c.struct("Point", { x: c.int });
  const Theirs = other.c.struct("Point", { x: other.c.int });
  const view = Theirs.create({ x: 5 }), holder = other.c.int.holder(7);
  const array = other.c.array(other.c.int, 1).create();
  const VOID = { parameters: [], result: "void" } as const;

  /** Checks that `use` refuses each of `values`, and says why. */
  function refuses(use: (value: never) => unknown, ...values: unknown[]): void {
    for (const value of values) {
      assertThrows(
        () => use(value as never),
        TypeError,
        "another copy of Holdfast",
      );
    }
  }

  it("is refused as an argument", () => {
    const types = [
      Point,
      c.in(Point),
      c.ptr(c.int),
      c.pointer,
      c.string,
      c.int,
      c.fn(VOID),
    ];
    using callback = other.c.fn(VOID).callback(() => {});
    for (const type of [...types, "pointer", "buffer"] as const) {
      using lib = dlopen("c", {
        abs: { parameters: [type as typeof c.int], result: c.int },
      });
      refuses(lib.symbols.abs, view, holder, array, Theirs, callback);
    }
    refuses(c.fn(VOID).holder, callback);
  });

  it("is refused as a value", () => {
    const Line = c.struct("Line", { from: Point, to: c.ptr(Point) });
    refuses(Point.create, view, holder, array, Theirs);
    refuses((from) => Line.create({ from }), view);
    refuses((to) => Line.create({ to }), view, holder);
    refuses((fields) => Point.assign(Point.create(), fields), view);
    refuses((items) => c.array(c.int, 1).create(items), array);
    refuses(ref, view, array, holder);
    refuses(Pointer.from, holder);
    refuses(
      (parent) => c.int.holder().autoRelease(() => {}, { parent }),
      holder,
    );
    assertThrows(() => Point.create({ ...view, x: 1 }), TypeError, "spread");
  });

  it("is refused in a declaration", () => {
    const { int } = other.c;
    const declare = (abs: unknown, options = {}) =>
      dlopen("c", { abs } as never, options);
    refuses(c.ptr, int, Theirs);
    refuses((fields) => c.struct("S", fields), Theirs, view);
    refuses((table) => dlopen("c", table), view);
    refuses(declare, other.c.fn(VOID));
    refuses(c.fn, other.c.fn(VOID));
    refuses((type) => c.array(type, 1), int);
    refuses((x) => c.struct("S", { x }), int, other.c.bits(int, 1));
    refuses((type) => c.int.holder().cast(type), int);
    refuses(
      (type) => declare({ parameters: [type], result: c.int }),
      int,
      other.c.out(int),
    );
    refuses((result) => declare({ parameters: [], result }), int);
    refuses((type) => declare({ type }), int);
    refuses((T) => declare("int abs(T)", { types: { T } }), int);
    using thread = new other.NativeThread();
    refuses((thread) => declare({ ...VOID, thread }), thread);
  });

  it("comes across as the error says", () => {
    assertEquals(Pointer.from(holder.address)!.cast(c.int).value, 7);
    assertEquals(Pointer.from(other.ref(view).address)!.cast(Point).value.x, 5);
  });
});
