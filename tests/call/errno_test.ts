// Both error codes, on every route. Outside Windows they are one.
import { assertEquals, assertThrows } from "@std/assert";
import { afterAll, describe, it } from "@std/testing/bdd";
import { c, dlopen, type WithErrno } from "../../mod.ts";
import { coldAndHot, compileLibrary } from "../support/mod.ts";

const path = compileLibrary(`#include <errno.h>
#ifdef _WIN32
__declspec(dllimport) void SetLastError(unsigned long);
__declspec(dllimport) unsigned long GetLastError(void);
#else
#define SetLastError(code)
#define GetLastError() errno
#endif
int fail(int code) { errno = code; SetLastError(code + 100); return -1; }
double fail_mixed(double a, int code, float b, double c) { return fail(code) + a + 2 * b + 4 * c; }
int fail_long(int a, int b, int c, int d, int e, int f, int g, int h, int code) {
  return fail(code) + a + b + c + d + e + f + g + h;
}
int succeed(void) { return 1; }
void *get_fail(void) { return fail; }
int around(void (*callback)(void)) {
  fail(7);
  callback();
  int last = GetLastError();
  return 1000 * last + errno;
}`);

const lastError = (code: number) =>
  Deno.build.os === "windows" ? code + 100 : code;
const unary = { parameters: [c.int], result: c.int } as const;

for (const errno of [true, "crt"] as const) {
  const expected = errno === "crt" ? (code: number) => code : lastError;

  for (const portable of [false, true]) {
    describe(`errno: ${errno} on the ${portable ? "portable" : "fast"} path`, () => {
      const library = dlopen(path, {
        fail: { ...unary, errno },
        variadic: { ...unary, name: "fail", variadic: true, errno },
        mixed: {
          prototype: "double fail_mixed(double, int, float, double)",
          errno,
        },
        long: {
          prototype:
            "int fail_long(int, int, int, int, int, int, int, int, int)",
          errno,
        },
        succeed: { prototype: "int succeed(void)", errno },
        get_fail: { parameters: [], result: c.fn({ ...unary, errno }) },
      }, { portable });
      const lib = library.symbols;
      afterAll(() => library.close());

      it("is read after each kind of call, cold and hot", () => {
        const pointer = lib.get_fail()!;
        const calls: [(code: number) => WithErrno<number>, number][] = [
          [lib.fail, -1],
          [lib.variadic, -1],
          [pointer, -1],
          [(code) => lib.mixed(0.5, code, 3, 10), 45.5],
          [(code) => lib.long(1, 2, 3, 4, 5, 6, 7, 8, code), 35],
        ];
        let code = 0;
        for (const [call, value] of calls) {
          coldAndHot(() => {
            code = code % 50 + 1;
            assertEquals(call(code), { value, errno: expected(code) });
          }, call);
        }
      });

      it("is zeroed before the call", () => {
        lib.fail(5);
        assertEquals(lib.succeed(), { value: 1, errno: 0 });
      });

      it("belongs to a function pointer's type in a dynamic call", () => {
        const [fail] = library.call("get_fail", {
          returning: c.fn({ ...unary, errno }),
          taking: [],
          as: [],
        });
        assertEquals(fail!(3).errno, expected(3));
      });
    });
  }

  describe(`errno: ${errno} with nonblocking`, () => {
    const table = {
      fail: { ...unary, errno, nonblocking: true },
      succeed: { prototype: "int succeed(void)", errno, nonblocking: true },
    } as const;

    it("is that of each call's own thread", async () => {
      using library = dlopen(path, table);
      const codes = Array.from({ length: 40 }, (_, i) => i + 1);
      const results = await Promise.all(
        codes.map((code) => library.symbols.fail(code)),
      );
      assertEquals(results.map(({ errno }) => errno), codes.map(expected));
      assertEquals(await library.symbols.succeed(), { value: 1, errno: 0 });
    });

    it("is refused on the portable path", () => {
      assertThrows(
        () => dlopen(path, table, { portable: true }),
        TypeError,
        "nonblocking",
      );
    });
  });
}

describe("a callback", () => {
  it("leaves C both of its codes", async () => {
    const around = {
      parameters: [c.fn({ parameters: [], result: c.void })],
      result: c.int,
    } as const;
    using library = dlopen(path, {
      fail: unary,
      around,
      elsewhere: { ...around, name: "around", nonblocking: true },
    });
    const lib = library.symbols, spoil = () => void lib.fail(9);
    assertEquals(lib.around(spoil), 1000 * lastError(7) + 7);
    assertEquals(await lib.elsewhere(spoil), 1000 * lastError(7) + 7);
  });
});
