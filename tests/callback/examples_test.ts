import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { outputOf } from "../support/examples.ts";

describe("the qsort example", () => {
  it("sorts structs", async () => {
    assertEquals(
      await outputOf("qsort"),
      "Mercury 2440 km\nMars 3390 km\nVenus 6052 km\nEarth 6371 km\n",
    );
  });
});
