// What a user might write. The tests copy it next to an installed package.
import { c, dlopen, ref } from "@holdfast/ffi";
import { startJvm } from "@holdfast/ffi/java";

const Quotient = c.struct("lldiv_t", { quot: c.longlong, rem: c.longlong });

using libm = dlopen("m", {
  frexp: { parameters: [c.double, c.ptr(c.int)], result: c.double },
  // Only the thunks can pass a long double.
  ldexpl: "long double ldexpl(long double x, int exponent)",
});
using libc = dlopen("c", {
  lldiv: { parameters: [c.longlong, c.longlong], result: Quotient },
});

const exponent = c.int.holder();
const fraction: number = libm.symbols.frexp(48, exponent);
console.log("holder", fraction, exponent.value);

const { quot, rem }: { quot: bigint; rem: bigint } = libc.symbols.lldiv(17, 5);
console.log("by value", quot, rem, libm.symbols.ldexpl(1.5, 2));

const jvm = startJvm({ javaHome: Deno.args[0] });
const list = new (jvm.findClass("java.util.ArrayList"))();
for (const word of ["ccc", "a", "bb"]) list.add(word);
list.sort(
  jvm.implement("java.util.Comparator", {
    compare: (a: string, b: string) => a.length - b.length,
  }),
);
console.log("java", list.toString());

/** Never called. Each line would compile if the package had lost its types. */
export function misuse(): unknown[] {
  return [
    // @ts-expect-error: an int is no string.
    exponent.value satisfies string,
    // @ts-expect-error: the holder has another type.
    libm.symbols.frexp(48, c.double.holder()),
    // @ts-expect-error: so has this pointer.
    libm.symbols.frexp(48, ref(Quotient.create())),
    // @ts-expect-error: the prototype takes numbers.
    libm.symbols.ldexpl("1.5", 2),
    // @ts-expect-error: the struct has no such field.
    libc.symbols.lldiv(17, 5).remainder,
    // @ts-expect-error: the options are an object.
    startJvm(1),
  ];
}
