// Users keep generated modules, so each one in stored/ must type-check and work
// as it is. Never generate one again: add the new release's beside it.
import { assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { exerciseSample } from "./sample_calls.ts";
import * as first from "./stored/sample_0_1_0.ts";
import * as second from "./stored/sample_0_2_0.ts";

for (
  const [release, sample] of [["0.1.0", first], ["0.2.0", second]] as const
) {
  describe(`a module that release ${release} generated`, () => {
    it("works on its own platform, and refuses any other", () => {
      if (`${Deno.build.os}-${Deno.build.arch}` === sample.target) {
        exerciseSample(sample);
      } else assertThrows(() => sample.open(), Error, sample.target);
    });
  });
}
