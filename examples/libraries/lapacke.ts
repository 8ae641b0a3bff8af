// Finds eigenvalues and solves a complex system with LAPACK.
// packages: liblapacke-dev
// bindgen: lapacke.h --pkg-config lapacke
import { deepStrictEqual as eq } from "node:assert";
import { LAPACK_ROW_MAJOR, open } from "./bindings.ts";

using lib = open();
const s = lib.symbols;
const eigenvalues = new Float64Array(2);
eq(
  s.LAPACKE_dsyev(
    LAPACK_ROW_MAJOR,
    "V",
    "U",
    2,
    Float64Array.of(2, 1, 1, 2),
    2,
    eigenvalues,
  ),
  0,
);
eq([...eigenvalues], [1, 3]);

// An array of complex numbers is their parts, in turn.
const a = new Float64Array(2), b = Float64Array.of(4, 0);
eq(
  s.LAPACKE_zlaset(
    LAPACK_ROW_MAJOR,
    "A",
    1,
    1,
    { re: 0, im: 0 },
    { re: 0, im: 2 },
    a,
    1,
  ),
  0,
);
eq(s.LAPACKE_zgesv(LAPACK_ROW_MAJOR, 1, 1, a, 1, new Int32Array(1), b, 1), 0);
eq([b[0] + 0, b[1]], [0, -2]);
