import { assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { compileLibrary } from "../support/mod.ts";
import { assertFailure, holdfast } from "./command.ts";

const FREXP = "double frexp(double x, int *exp)";
const STRTOL = "long strtol(const char *s, char **end, int base)";
const SNPRINTF = "int snprintf(char *s, size_t n, const char *format, ...)";

const library = compileLibrary(`
  #include <string.h>
  void bump(int *a, int by, int *b) { *a += by; *b += by; }
  void fill(short cells[3]) { for (int i = 0; i < 3; i++) cells[i] = -i; }
  void twice(double *v, int n) { while (n--) v[n] *= 2; }
  int sum(const int *v, int n) { return n ? *v + sum(v + 1, n - 1) : 0; }
  int total(char *const *words) { return *words ? strlen(*words) + total(words + 1) : 0; }
  double _Complex turn(double _Complex z) { return __builtin_complex(__imag__ z, __real__ z); }
  _Bool negate(_Bool b) { return !b; }
  unsigned long long same(unsigned long long n) { return n; }
  const char *echo(const char *text) { return text; }
`);

function run(...args: string[]) {
  return holdfast(["call", ...args], { flags: ["--allow-ffi"] });
}

async function call(...args: string[]) {
  const { code, stdout, stderr } = await run(...args);
  assertEquals([code, stderr], [0, ""]);
  return stdout;
}

async function json(...args: string[]) {
  return JSON.parse(await call("--json", ...args));
}

describe("holdfast call", () => {
  it("prints the result, then each out-parameter by name", async () => {
    assertEquals(await call("m", FREXP, "8"), "0.5\nexp = 4\n");
    assertEquals(await call("c", STRTOL, "12px", "10"), "12\nend = px\n");
    assertEquals(
      await call("m", "void sincos(double, double *, double *)", "0"),
      "arg2 = 0\narg3 = 1\n",
    );
  });

  it("reads and prints complex numbers", async () => {
    const turn = "double complex turn(double complex z)";
    assertEquals(await call(library, turn, "1e-1+4i"), "4+0.1i\n");
    assertEquals(await call(library, turn, "-2"), "0-2i\n");
  });

  it("prints JSON, with the option anywhere", async () => {
    assertEquals(
      await call("m", FREXP, "-8", "--json"),
      '{"result":-0.5,"out":{"exp":4}}\n',
    );
  });

  it("keeps in JSON the numbers that JSON would lose", async () => {
    const same = "uint64_t same(uint64_t)", max = "18446744073709551615";
    assertEquals((await json(library, same, max)).result, max);
    assertEquals((await json(library, same, "0b101")).result, 5);
    const copy = "double copysign(double, double)";
    assertEquals((await json("m", copy, "inf", "-1")).result, "-Infinity");
    assertEquals(
      Object.is((await json("m", copy, "0", "-.5")).result, -0),
      true,
    );
  });

  it("reads numbers as C writes them", async () => {
    assertEquals(await call("c", "int abs(int)", "-0x10"), "16\n");
    assertEquals(await call("c", "int abs(int)", "0644"), "420\n");
    assertEquals(await call("c", "int toupper(int)", "'a'"), "65\n");
    assertEquals(await call("m", "float fabsf(float)", "-2.5e-1"), "0.25\n");
    assertEquals(await call(library, "bool negate(bool)", "false"), "true\n");
  });

  it("gives spare values to pointers from the left, and _ to none", async () => {
    const bump = "void bump(int *a, int by, int *b)";
    assertEquals(await call(library, bump, "5"), "a = 5\nb = 5\n");
    assertEquals(await call(library, bump, "1", "5"), "a = 6\nb = 5\n");
    assertEquals(await call(library, bump, "_", "5", "-2"), "a = 5\nb = 3\n");
    assertEquals(await call("c", STRTOL, "7", "NULL", "10"), "7\n");
  });

  it("passes arrays and buffers", async () => {
    assertEquals(await json(library, "void fill(short cells[3])"), {
      result: null,
      out: { cells: [0, -1, -2] },
    });
    assertEquals(
      await call(library, "void twice(double *v, int n)", "[1.5, -2]", "2"),
      "v = [3, -4]\n",
    );
    assertEquals(
      await call(library, "int sum(const int *v, int n)", "[1,2,3]", "3"),
      "6\n",
    );
    assertEquals(
      (await json(library, "int total(char *const *)", "[ab,c,NULL]")).result,
      3,
    );
    assertEquals(
      await call("c", "char *strcpy(char *to, const char *from)", "out:8", "é"),
      "é\nto = é\n",
    );
    const crc32 =
      "unsigned long crc32(unsigned long, const uint8_t *, unsigned)";
    assertEquals(await call("z", crc32, "0", "123456789", "9"), "3421780262\n");
  });

  it("passes text as it is", async () => {
    const echo = "const char *echo(const char *)";
    assertEquals((await json(library, echo, "NULL")).result, null);
    assertEquals((await json(library, echo, "\\NULL")).result, "NULL");
    for (const text of ["", "-h", "[1]", "\\n", "a😀"]) {
      assertEquals((await json(library, echo, text)).result, text);
    }
    assertEquals(await call(library, echo, "--", "--json"), "--json\n");
    assertEquals(await call(library, "char *echo(const void *)", "\\0"), "0\n");
    assertEquals(
      await call("c", "size_t wcslen(const wchar_t *)", "a😀"),
      "2\n",
    );
  });

  it("types variadic arguments by their form or their cast", async () => {
    const format = "%d %.1f %s %lld %.0f %s %s";
    const extra = [
      "-7",
      "2.5",
      "(x)",
      "5000000000",
      "(double)3",
      "\\12",
      "(const char *)4",
    ];
    assertEquals(
      (await json("c", SNPRINTF, "out:64", "64", format, ...extra)).out,
      { s: "-7 2.5 (x) 5000000000 3 12 4" },
    );
    const sscanf = "int sscanf(const char *, const char *, ...)";
    assertEquals(
      await call("c", sscanf, "12", "%d", "(int *)_"),
      "1\narg3 = 12\n",
    );
  });

  it("prints after what C printed", async () => {
    assertMatch(await call("c", "int puts(const char *)", "hi"), /^hi\n\d+\n$/);
  });

  it("prints errno and addresses", async () => {
    assertEquals(
      await call("--errno", "c", "int close(int)", "-1"),
      "-1\nerrno = 9\n",
    );
    assertMatch(await call("c", "void *malloc(size_t)", "1"), /^0x[\da-f]+\n$/);
  });

  it("refuses a bad argument with exit code 2", async () => {
    const abs = "int abs(int x)";
    for (
      const [message, ...args] of [
        ['x (int) is "1.5", and must be an integer', "c", abs, "1.5"],
        ["must be an integer", "c", abs, ""],
        ["from -2147483648 to 2147483647", "c", abs, "2147483648"],
        ["a leading 0 means octal", "c", abs, "09"],
        ["must be a number", "m", FREXP, "1,5"],
        ["must be in range", "m", "float fabsf(float)", "1e39"],
        ["frexp(x, [exp]): it takes 1 to 2 arguments, not 0", "m", FREXP],
        ["it takes 1 argument, not 2", "c", abs, "1", "2"],
        ["it takes 2 arguments", library, "int sum(const int *, int)", "0"],
        ["given a size, as in out:64", "c", SNPRINTF, "_", "9", "x"],
        ["with n from 3", library, "void fill(short cells[3])", "out:2"],
        ["NULL or data, not an address", "c", "void free(void *)", "0"],
        ["write '\\0x1f'", "c", "void free(void *)", "0x1f"],
        ["must be NULL", "c", "int fclose(FILE *)", "1"],
        ['expected "," or ")"', "c", "int abs(int", "1"],
        ["write the type that it stands for", "c", "uLong f(void)"],
      ]
    ) assertFailure(await run(...args), 2, message);
  });

  it("fails with exit code 1 if the library or the function is missing", async () => {
    assertFailure(await run("./absent.so", "int f(void)"), 1, "absent.so");
    assertFailure(await run(library, "int absent(void)"), 1, "symbol absent");
  });
});
