import { assertEquals, assertRejects, assertThrows } from "@std/assert";
import { c, dlopen, Pointer, ref } from "../../mod.ts";
import { coldAndHot } from "../support/mod.ts";
import { everywhere } from "./everywhere.ts";
import { Methods, open, privateCopy, Unary } from "./support.ts";

everywhere(import.meta.url, "code in a closed library", (it, portable) => {
  const refused = (use: () => unknown) =>
    assertThrows(use, TypeError, "has been closed");

  it("is refused through a returned function pointer, however hot", () => {
    const lib = open(portable), twice = lib.symbols.get_twice()!;
    const check = () => assertEquals(twice(4), 8);
    coldAndHot(check, twice);
    lib.close();
    assertEquals(lib.unloaded.value, 1);
    refused(check);
    refused(() => twice.pointer);
  });

  it("is refused through a field, whether read before or after", async () => {
    const lib = open(portable), methods = Methods.create();
    lib.symbols.fill_methods(ref(methods));
    const twice = methods.twice!;
    assertEquals(twice(4), 8);
    lib.close();
    refused(() => twice(4));
    refused(() => methods.twice!(4));
    refused(() => methods.thrice!(4));
    await assertRejects(() => methods.slow_seven!(null), TypeError, "closed");
  });

  it("is refused through a bare address", () => {
    const lib = open(portable), { address } = lib.symbols.get_twice()!.pointer;
    lib.close();
    refused(() => Unary.from(Pointer.from(address)!)(4));
  });

  it("cannot be given to another library", () => {
    using other = open(portable);
    using libc = dlopen("c", {
      llabs: { parameters: [c.pointer], result: Unary },
    }, { portable });
    const lib = open(portable), { twice } = lib.symbols;
    const returned = lib.symbols.get_twice()!, stored = Unary.holder(twice);
    const viaLibc = libc.symbols.llabs(returned.pointer)!;
    assertEquals(other.symbols.apply(viaLibc, 4), 8);
    lib.close();
    for (const fn of [twice, returned, viaLibc]) {
      refused(() => other.symbols.apply(fn, 4));
    }
    refused(() => other.symbols.same(stored));
  });

  it("still runs while another handle keeps it loaded", () => {
    const path = privateCopy(), methods = Methods.create();
    const [first, second] = [1, 2].map(() =>
      dlopen(path, { fill_methods: "void fill_methods(void *)" }, { portable })
    );
    first.symbols.fill_methods(ref(methods));
    first.close();
    assertEquals(methods.thrice!(4), 12);
    second.close();
    refused(() => methods.thrice!(4));
  });

  it("is not confused with code that belongs to no library", () => {
    open(portable).close();
    using callback = Unary.callback((x) => x + 1);
    assertEquals(Unary.from(Pointer.from(callback.pointer.address)!)(4), 5);
  });
});
