// Prints what POSIX's strerror_r returns in each kind of call.
import { c, dlopen } from "../../../mod.ts";

const prototype = "int strerror_r(int error, char *buffer, size_t size)";
using libc = dlopen("c", {
  posix: prototype,
  gnu: "const char *strerror_r(int error, char *buffer, size_t size)",
});
// The math library finds the function in the C library, which it depends on.
using libm = dlopen("m", { posix: prototype });
const text = c.chars(64).holder();

console.log(
  libc.symbols.posix(2, text, 64),
  libm.symbols.posix(2, text, 64),
  await libc.variant("posix", { nonblocking: true })(2, text, 64),
  libc.variant("posix", { errno: true })(2, text, 64).value,
  libc.variant("gnu", { result: c.int })(2, text, 64),
  libc.call("strerror_r", {
    returning: "int",
    taking: ["int", "pointer", "size_t"],
    as: [2, text, 64],
  })[0],
  libc.symbols.gnu(2, text, 64),
);
