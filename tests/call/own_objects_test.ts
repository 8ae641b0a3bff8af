import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Arena, c, dlopen, NativeThread } from "../../mod.ts";
import { compileLibrary } from "../support/mod.ts";

const library = compileLibrary(`
#include <stdarg.h>
typedef struct { int x, y; } Point;
static void relay(void (*f)(va_list), ...) {
  va_list list;
  va_start(list, f);
  f(list);
  va_end(list);
}
void with_list(void (*f)(va_list)) { relay(f, 1); }
int by_pointer(Point *point) { return point->x; }
int by_value(Point point) { return point.x; }
`);

describe("one of Holdfast's own objects, where C wants data", () => {
  it("is refused", async () => {
    const Point = c.struct("Point", { x: c.int, y: c.int });
    using lib = dlopen(library, {
      with_list: "void with_list(void (*)(va_list))",
      pointer: "int by_pointer(Point *)",
      constant: "int by_pointer(const Point *)",
      integers: "int by_pointer(int *)",
      text: "int by_pointer(const char *)",
      value: "int by_value(Point)",
      later: { prototype: "int by_pointer(const Point *)", nonblocking: true },
    }, { types: { Point } });
    using arena = new Arena(), thread = new NativeThread();
    const { with_list, pointer, constant, integers, text, value, later } =
      lib.symbols;
    const uses: ((given: never) => unknown)[] = [
      ...[pointer, constant, integers, text, value],
      (given) => Point.create(given),
      (given) => Point.holder(given),
      (given) => c.ptr(Point).holder(given),
    ];
    const rejections: Promise<unknown>[] = [];
    with_list((list) => {
      const objects = [list, arena, thread, lib, Point, c.int, c.out(c.int)];
      for (const object of objects as never[]) {
        for (const use of uses) assertThrows(() => use(object), TypeError);
        rejections.push(assertRejects(() => later(object), TypeError));
      }
    });
    assertEquals((await Promise.all(rejections)).length, 7);
  });
});
