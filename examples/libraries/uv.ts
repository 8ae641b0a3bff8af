// Runs a timer on libuv's event loop.
// packages: libuv1-dev
// bindgen: uv.h --pkg-config libuv
// The deno executable exports uv_* functions of its own, which libuv must not be bound to.
import { deepStrictEqual as eq } from "node:assert";
import { Arena } from "@holdfast/ffi";
import * as U from "./bindings.ts";

using lib = U.open();
const s = lib.symbols;
using arena = new Arena();
const loop = arena.holder(U.uv_loop_t), timer = arena.holder(U.uv_timer_t);
s.uv_loop_init(loop);
s.uv_timer_init(loop, timer);
let ticks = 0;
using tick = U.uv_timer_cb.callback((timer) => {
  if (++ticks === 3) s.uv_close(timer!.cast(U.uv_handle_t), null);
  if (ticks === 100) Deno.exit(1);
});
s.uv_timer_start(timer, tick, 1, 1);
eq([s.uv_run(loop, U.UV_RUN_DEFAULT), ticks, s.uv_loop_close(loop)], [0, 3, 0]);
