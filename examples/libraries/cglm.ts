// Transforms a point with cglm, a header-only library that bindgen compiles.
// packages: libcglm-dev
// bindgen: cglm/cglm.h --compile
import { deepStrictEqual as eq } from "node:assert";
import * as M from "./bindings.ts";

using lib = M.open();
const s = lib.symbols;
const model = M.mat4.create(),
  inverse = M.mat4.create(),
  point = M.vec4.create([1, 2, 3, 1]);
s.glm_mat4_identity(model);
s.glm_translate(model, Float32Array.of(10, 20, 30));
s.glm_scale_uni(model, 2);
s.glm_mat4_mulv(model, point, point);
eq([...point], [12, 24, 36, 1]);
eq(model[3][1], 20);
s.glm_mat4_inv(model, inverse);
s.glm_mat4_mulv(inverse, point, point);
eq([...point], [1, 2, 3, 1]);
eq(s.glm_vec3_dot(Float32Array.of(1, 2, 3), Float32Array.of(4, 5, 6)), 32);
