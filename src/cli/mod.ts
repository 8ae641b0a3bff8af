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
 * @module
 */

import { main } from "./main.ts";

if (import.meta.main) Deno.exit(await main(Deno.args));
