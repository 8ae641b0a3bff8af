/**
 * The `holdfast` command: `holdfast bindgen` generates bindings from a C header,
 * `holdfast javagen` generates types for Java classes, and `holdfast call` calls
 * one C function.
 *
 * ```sh
 * deno install --global --allow-all --name holdfast jsr:@holdfast/ffi/cli
 * holdfast bindgen zlib.h --library z --output zlib.ts
 * holdfast call m 'double frexp(double x, int *exp)' 8
 * ```
 *
 * Results go to standard output and messages to standard error. The exit code is 0
 * when done, whatever a called function returns; 1 for a missing library, symbol or
 * permission, or a header with errors; and 2 for a mistake in the command line, the
 * prototype or an argument.
 *
 * `call` prints a `char *` as text, any other pointer as an address or `NULL`, and
 * an out-parameter with no name by its place, as `arg2`. For `...`, an integer is an
 * `int`, or a `long long` if it needs more room; `(int *)_` is an out-parameter. A
 * parameter such as `int fds[2]` gets room for at least that many.
 *
 * @module
 */

import { main } from "./main.ts";

if (import.meta.main) Deno.exit(await main(Deno.args));
