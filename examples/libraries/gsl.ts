// Integrates, solves and draws random numbers with the GNU Scientific Library.
// packages: libgsl-dev
// bindgen: gsl/gsl_integration.h gsl/gsl_linalg.h gsl/gsl_odeiv2.h gsl/gsl_rng.h gsl/gsl_errno.h gsl/gsl_sf_bessel.h gsl/gsl_complex_math.h --pkg-config gsl
import { deepStrictEqual as eq, ok } from "node:assert";
import { c, ref } from "@holdfast/ffi";
import * as G from "./bindings.ts";

using lib = G.open();
const s = lib.symbols;
const near = (a: number, b: number) =>
  ok(Math.abs(a - b) < 1e-5, `${a} is not ${b}`);
near(s.gsl_sf_bessel_J0(5), -0.17759677131433830);

using w = s.gsl_integration_workspace_alloc(1000)!.autoRelease(
  s.gsl_integration_workspace_free,
);
const F = G.gsl_function.create({
  function: (x) => Math.log(x) / Math.sqrt(x),
  params: null,
});
const result = c.double.holder(), error = c.double.holder();
s.gsl_integration_qags(ref(F), 0, 1, 0, 1e-7, 1000, w, result, error);
near(result.value, -4);

const a = Float64Array.of(2, 1, 1, 3), b = Float64Array.of(3, 5);
const m = s.gsl_matrix_view_array(a, 2, 2), v = s.gsl_vector_view_array(b, 2);
using x = s.gsl_vector_alloc(2)!.autoRelease(s.gsl_vector_free);
using p = s.gsl_permutation_alloc(2)!.autoRelease(s.gsl_permutation_free);
s.gsl_linalg_LU_decomp(ref(m.matrix), p, c.int.holder());
s.gsl_linalg_LU_solve(ref(m.matrix), p, ref(v.vector), x);
near(s.gsl_vector_get(x, 0), 0.8);

const sys = G.gsl_odeiv2_system.create({
  function: (_t, y, f) => {
    f![0] = y![1];
    f![1] = -y![0];
    return G.GSL_SUCCESS;
  },
  dimension: 2,
});
using d = s.gsl_odeiv2_driver_alloc_y_new(
  ref(sys),
  s.gsl_odeiv2_step_rk8pd.value,
  1e-6,
  1e-8,
  0,
)!
  .autoRelease(s.gsl_odeiv2_driver_free);
const y = Float64Array.of(1, 0);
eq(s.gsl_odeiv2_driver_apply(d, c.double.holder(0), Math.PI, y), G.GSL_SUCCESS);
near(y[0], -1);

using r = s.gsl_rng_alloc(s.gsl_rng_mt19937.value)!.autoRelease(s.gsl_rng_free);
eq(s.gsl_rng_get(r), 4293858116n);
const z = s.gsl_complex_sqrt(s.gsl_complex_rect(-4, 0));
near(z.dat[1], 2);

const reasons: string[] = [];
using onError = G.gsl_error_handler_t.callback((reason) =>
  void reasons.push(reason!)
);
s.gsl_set_error_handler(onError);
s.gsl_vector_get(x, 9);
eq(reasons, ["index out of range"]);
