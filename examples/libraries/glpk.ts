// Solves a linear and an integer programme with GLPK, and survives its error hook.
// packages: libglpk-dev
// bindgen: glpk.h --library glpk
import { deepStrictEqual as eq, match, ok, throws } from "node:assert";
import { ref } from "@holdfast/ffi";
import * as G from "./bindings.ts";

using lib = G.open(undefined, { unwind: true });
const s = lib.symbols;
let log = "";
using onText = G.symbols.glp_term_hook.parameters[0].callback((
  _info,
  text,
) => (log += text, 1));
s.glp_term_hook(onText, null);
const lp = s.glp_create_prob();
s.glp_set_obj_dir(lp, G.GLP_MAX);
s.glp_add_rows(lp, 3);
[100, 600, 300].forEach((limit, i) =>
  s.glp_set_row_bnds(lp, i + 1, G.GLP_UP, 0, limit)
);
s.glp_add_cols(lp, 3);
[10, 6, 4].forEach((cost, j) => {
  s.glp_set_col_name(lp, j + 1, `x${j + 1}`);
  s.glp_set_col_bnds(lp, j + 1, G.GLP_LO, 0, 0);
  s.glp_set_obj_coef(lp, j + 1, cost);
});
s.glp_load_matrix(lp, 9, [0, 1, 1, 1, 2, 2, 2, 3, 3, 3], [
  0,
  1,
  2,
  3,
  1,
  2,
  3,
  1,
  2,
  3,
], [0, 1, 1, 1, 10, 4, 5, 2, 2, 6]);
eq(s.glp_simplex(lp, null), 0);
ok(Math.abs(s.glp_get_obj_val(lp) - 733.3333333) < 1e-4);
match(log, /OPTIMAL LP SOLUTION FOUND/);

for (let j = 1; j <= 3; j++) s.glp_set_col_kind(lp, j, G.GLP_IV);
const parm = G.glp_iocp.create(), reasons = new Set<number>();
s.glp_init_iocp(ref(parm));
parm.msg_lev = G.GLP_MSG_OFF;
parm.cb_func = (tree) => void reasons.add(s.glp_ios_reason(tree));
eq(s.glp_intopt(lp, ref(parm)), 0);
eq(s.glp_mip_obj_val(lp), 732);
ok(reasons.has(G.GLP_ISELECT));
eq(s.glp_get_col_name(lp, 2), "x2");

// The manual: the hook must longjmp, and the program must then free the environment.
using onError = G.symbols.glp_error_hook.parameters[0].callback(() => {
  throw new Error("glpk failed");
});
s.glp_error_hook(onError, null);
throws(() => s.glp_set_col_name(lp, 99, "x"), /glpk failed/);
s.glp_free_env();
