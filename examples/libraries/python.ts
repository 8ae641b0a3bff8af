// Embeds Python, whose reference counts are macros and inline functions.
// packages: libpython3-dev
// bindgen: Python.h --pkg-config python3-embed
import { deepStrictEqual as eq } from "node:assert";
import { open } from "./bindings.ts";

// Python's extension modules look for the interpreter among the global symbols.
using lib = open(undefined, { global: true });
const s = lib.symbols;
s.Py_Initialize();
eq(s.PyRun_SimpleString("import _decimal, ssl"), 0);
const list = s.PyList_New(0);
s.PyList_Append(list, s.Py_None);
s.Py_INCREF(list);
eq([s.Py_REFCNT(list), s.PyList_GET_SIZE(list), s.PyList_Check(list)], [
  2n,
  1n,
  1,
]);
s.Py_DECREF(list);
eq(s.Py_REFCNT(list), 1n);
s.Py_DECREF(list);
eq(s.Py_FinalizeEx(), 0);
