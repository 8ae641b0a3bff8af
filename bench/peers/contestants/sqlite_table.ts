// SQLite for Deno.dlopen, shared by the usual and the hand-tuned form.

function entry<const Parameters extends Deno.NativeType[], const Result>(
  name: string,
  parameters: Parameters,
  result: Result,
): { name: string; parameters: Parameters; result: Result } {
  return { name: `sqlite3_${name}`, parameters, result };
}

/** The table, given the types that stand for a C pointer and a string argument. */
export function sqliteTable<
  Handle extends "pointer" | "usize",
  Text extends "buffer" | "usize",
>(handle: Handle, text: Text) {
  return {
    open: entry("open_v2", [text, "buffer", "i32", "pointer"], "i32"),
    prepare: entry(
      "prepare_v2",
      [handle, text, "i32", "buffer", "pointer"],
      "i32",
    ),
    bindInt: entry("bind_int", [handle, "i32", "i32"], "i32"),
    bindText: entry("bind_text", [handle, "i32", text, "i32", "isize"], "i32"),
    bindDouble: entry("bind_double", [handle, "i32", "f64"], "i32"),
    step: entry("step", [handle], "i32"),
    reset: entry("reset", [handle], "i32"),
    columnInt: entry("column_int", [handle, "i32"], "i32"),
    columnText: entry("column_text", [handle, "i32"], handle),
    columnDouble: entry("column_double", [handle, "i32"], "f64"),
    finalize: entry("finalize", [handle], "i32"),
    close: entry("close", [handle], "i32"),
  };
}
