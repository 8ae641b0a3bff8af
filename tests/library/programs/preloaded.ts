// Calls libc's ffs in each way, and then a function of the library that is named.
import { c, dlopen, NativeThread } from "../../../mod.ts";

using thread = new NativeThread();
const prototype = "int ffs(int)";
const libc = dlopen("c", {
  ffs: prototype,
  errno: { prototype, errno: true },
  later: { prototype, nonblocking: true },
  onThread: { prototype, thread },
  strdup: "char *strdup(const char *)",
  free: "void free(void *)",
});
const other = dlopen(Deno.args[0], { ffs: prototype, one: "int one(void)" });
const { ffs, errno, later, onThread, free } = libc.symbols;
const Ffs = c.fn({ parameters: [c.int], result: c.int });
console.log(
  ffs(1),
  errno(1).value,
  await later(1),
  await onThread(1),
  Ffs.holder(ffs).value!(1),
  libc.call("ffs", { returning: c.int, taking: [c.int], as: [1] })[0],
  other.symbols.ffs(1),
  other.symbols.one(),
  libc.variant("strdup", { result: c.owned(c.string, free) })("text"),
);
