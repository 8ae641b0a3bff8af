// Bindgen wrote ledger.ts on x86-64 Linux, and tests/bindgen/any_platform_test.ts
// keeps it current. Here each platform's own compiler builds the library.
import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { ref } from "../../mod.ts";
import { compileLibrary, fromRoot } from "../support/mod.ts";
import { ledger_entry, LEDGER_IS_ODD, ledger_total, open } from "./ledger.ts";

describe("a module for any platform", () => {
  const path = compileLibrary("#include <ledger.c>", {
    flags: [`-I${fromRoot("tests/any_platform")}`],
  });

  it("has this platform's layouts", () => {
    using library = open(path);
    const api = library.symbols;
    assertEquals(BigInt(ledger_entry.size), api.ledger_entry_size());
    assertEquals(BigInt(ledger_total.size), api.ledger_total_size());
    const entry = ledger_entry.create();
    api.ledger_fill(ref(entry));
    assertEquals(ledger_entry.toObject(entry), {
      mark: 120,
      amount: -7n,
      currency: [0, 0, 0x20ac],
      cleared: 1,
      age: 99,
      kind: 1,
      id: 1n << 40n,
      next: null,
    });
  });

  it("passes long, wchar_t and structs as this platform does", () => {
    using library = open(path);
    const api = library.symbols;
    const total = api.ledger_sum({ amount: -5, next: { amount: 2 } });
    assertEquals([total.amount, total.count], [-3n, 2]);
    assertEquals(api.ledger_length("naïve"), 5n);
    assertEquals(api.ledger_apply((amount) => amount * 3n, -4), -12n);
  });

  it("runs translated macros", () => {
    assertEquals([LEDGER_IS_ODD(3), LEDGER_IS_ODD(4)], [1, 0]);
  });
});
