// Solves two equations with Z3, and gets its errors through a callback.
// packages: libz3-dev
// bindgen: z3.h --pkg-config z3
import { deepStrictEqual as eq, match } from "node:assert";
import { c } from "@holdfast/ffi";
import {
  open,
  Z3_ast,
  Z3_error_handler,
  Z3_L_FALSE,
  Z3_L_TRUE,
  Z3_OK,
} from "./bindings.ts";

using lib = open();
const s = lib.symbols;
using config = s.Z3_mk_config()!.autoRelease(s.Z3_del_config);
s.Z3_set_param_value(config, "model", "true");
using ctx = s.Z3_mk_context(config)!.autoRelease(s.Z3_del_context);
const errors: string[] = [];
using onError = Z3_error_handler.callback((context, code) =>
  void errors.push(s.Z3_get_error_msg(context, code)!)
);
s.Z3_set_error_handler(ctx, onError);

const int = s.Z3_mk_int_sort(ctx);
const variable = (name: string) =>
  s.Z3_mk_const(ctx, s.Z3_mk_string_symbol(ctx, name), int);
const n = (value: number) => s.Z3_mk_int(ctx, value, int);
const x = variable("x"), y = variable("y");
const solver = s.Z3_mk_solver(ctx);
s.Z3_solver_inc_ref(ctx, solver);
s.Z3_solver_assert(
  ctx,
  solver,
  s.Z3_mk_eq(ctx, s.Z3_mk_add(ctx, 2, [x, y]), n(10)),
);
s.Z3_solver_assert(
  ctx,
  solver,
  s.Z3_mk_eq(ctx, s.Z3_mk_sub(ctx, 2, [x, y]), n(4)),
);
eq(s.Z3_solver_check(ctx, solver), Z3_L_TRUE);
const model = s.Z3_solver_get_model(ctx, solver);
s.Z3_model_inc_ref(ctx, model);
const valueOf = (term: Z3_ast) => {
  const result = Z3_ast.holder(), number = c.int.holder();
  eq(s.Z3_model_eval(ctx, model, term, true, result), true);
  s.Z3_get_numeral_int(ctx, result.value, number);
  return number.value;
};
eq([valueOf(x), valueOf(y)], [7, 3]);
s.Z3_model_dec_ref(ctx, model);
s.Z3_solver_assert(ctx, solver, s.Z3_mk_gt(ctx, y, x));
eq(s.Z3_solver_check(ctx, solver), Z3_L_FALSE);
eq(s.Z3_ast_to_string(ctx, s.Z3_mk_gt(ctx, y, x)), "(> y x)");
eq(s.Z3_get_error_code(ctx), Z3_OK);
eq(s.Z3_mk_not(ctx, x), null);
match(errors[0], /Sort mismatch/);
s.Z3_solver_dec_ref(ctx, solver);
