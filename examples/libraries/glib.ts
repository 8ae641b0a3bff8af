// Uses GLib's hash table and main loop, and connects to a GObject's signal.
// packages: libglib2.0-dev
// bindgen: glib-object.h --pkg-config gobject-2.0
import { deepStrictEqual as eq } from "node:assert";
import { c } from "@holdfast/ffi";
import * as G from "./bindings.ts";

using lib = G.open();
const s = lib.symbols;
const table = s.g_hash_table_new_full(
  s.g_str_hash,
  s.g_str_equal,
  s.g_free,
  s.g_free,
);
s.g_hash_table_insert(table, s.g_strdup("k"), s.g_strdup("v"));
eq(s.g_hash_table_lookup(table, "k")!.string(), "v");
s.g_hash_table_destroy(table);

const changed: unknown[] = [];
const Notify = c.fn({
  parameters: [c.pointer, c.ptr(G.GParamSpec), c.pointer],
  result: c.void,
});
using onNotify = Notify.callback((_object, spec) =>
  void changed.push(spec!.value.name)
);
const object = s.g_object_new(G.G_TYPE_OBJECT, null);
s.g_signal_connect(object, "notify", onNotify, null);
const spec = s.g_param_spec_int("x", "x", "x", 0, 9, 0, G.G_PARAM_READWRITE);
s.g_signal_emit_by_name(object, "notify", spec);
s.g_object_unref(object);
eq(changed, ["x"]);

const loop = s.g_main_loop_new(null, false);
let ticks = 0;
using tick = G.GSourceFunc.callback(() => {
  if (++ticks === 3) s.g_main_loop_quit(loop);
  return ticks < 3;
});
s.g_timeout_add(1, tick, null);
s.g_main_loop_run(loop);
eq(ticks, 3);
