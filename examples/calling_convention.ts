// What Deno.dlopen cannot call, or calls slowly, on real functions of libc.
// deno run --allow-ffi examples/calling_convention.ts
import { c, dlopen } from "../mod.ts";

const Division = c.struct("lldiv_t", { quot: c.longlong, rem: c.longlong });

using libc = dlopen("c", {
  lldiv: { parameters: [c.longlong, c.longlong], result: Division },
  snprintf: {
    parameters: [c.ptr(c.char), c.size_t, c.string],
    result: c.int,
    variadic: "printf",
  },
  strtold: { parameters: [c.string, c.out(c.string)], result: c.longdouble },
  open: {
    parameters: [c.string, c.int],
    result: c.int,
    variadic: true,
    errno: true,
  },
  strerror: { parameters: [c.int], result: c.string },
});
const { lldiv, snprintf, strtold, open, strerror } = libc.symbols;

// A struct, returned by value in two registers.
console.log(lldiv(10n ** 18n + 3n, 10));

// A variadic function: the format gives the types of the extra arguments.
const text = c.chars(64).holder();
snprintf(text, 64, "%d %.1f %s", 7, 2.5, "x");
console.log(text.value);

// A long double, and the rest of the text through `char **end`.
console.log(strtold("1.5e3 metres"));

// errno, captured before anything else can change it.
const O_RDONLY = 0;
const { value, errno } = open("/no/such/file", O_RDONLY);
console.log(value, errno, strerror(errno));
