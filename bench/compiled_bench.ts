/**
 * A function that `bindgen --compile` built, called from JS and from a loop in C.
 *
 * @module
 */

import { dlopen } from "../mod.ts";
import { ensurePackages } from "../scripts/debian_packages.ts";
import { generateBindings } from "../src/bindgen/mod.ts";
import { compile } from "../src/cc/mod.ts";

const CALLS = 1000;

await ensurePackages(["libxxhash-dev"]);

const { code } = await generateBindings({
  headers: ["xxhash.h"],
  compile: true,
  include: [/^XXH64$/],
  clangArguments: ["-DXXH_INLINE_ALL"],
  specifier: import.meta.resolve("../mod.ts"),
});
const { open } = await import(
  `data:text/typescript,${encodeURIComponent(code)}`
);
const { XXH64 } = open().symbols;

// The pointer is volatile, so that C too hashes each time, and does not know the length.
const { repeat } = dlopen(
  await compile(`#define XXH_INLINE_ALL
  #include <xxhash.h>
  static XXH64_hash_t (*volatile hash)(const void *, size_t, XXH64_hash_t) = XXH64;
  uint64_t repeat(const void *data, size_t size, int count) {
    uint64_t last = 0;
    while (count-- > 0) last = hash(data, size, 0);
    return last;
  }`),
  { repeat: "uint64_t repeat(const void *, size_t, int)" },
).symbols;

const data = Uint8Array.from({ length: 1024 }, (_, i) => i * 7);
const last = new BigUint64Array(1);
const expected = repeat(data, data.length, 1);

function check(hash: bigint): void {
  if (hash !== expected) throw new Error("the hash is not C's");
}

const group = "bindgen --compile: 1,000 XXH64s of 1 KB";
Deno.bench({
  group,
  name: "compiled: from C",
  baseline: true,
  fn: (): void => check(repeat(data, data.length, CALLS)),
});
Deno.bench({
  group,
  name: "compiled: from JS",
  fn(): void {
    for (let i = 0; i < CALLS; i++) last[0] = XXH64(data, data.length, 0);
    check(last[0]);
  },
});
