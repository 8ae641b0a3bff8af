// Uses the C library's macros, constants and errno, from six headers at once.
// packages: libc6-dev
// bindgen: sys/stat.h sys/socket.h sys/wait.h signal.h stdlib.h errno.h --library c
import { deepStrictEqual as eq } from "node:assert";
import { ref } from "@holdfast/ffi";
import * as C from "./bindings.ts";

using lib = C.open();
const status = C.stat.create(), stat = lib.variant("stat", { errno: true });
eq(stat(".", ref(status)).value, 0);
eq([C.S_ISDIR(status.st_mode), C.S_ISREG(status.st_mode)], [1, 0]);
eq(stat("nowhere", ref(status)).errno, C.ENOENT);
eq(C.WEXITSTATUS(lib.symbols.system("exit 3")), 3);
eq([C.AF_INET, C.SOCK_STREAM, C.SIGINT], [2, 1, 2]);
