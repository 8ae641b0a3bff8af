// Users keep generated modules, so each one in stored/ must type-check and work
// as it is. Never generate one again: add the new release's beside it.
import { assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { exerciseSample } from "./sample_calls.ts";
import * as sample from "./stored/sample_0_1_0.ts";

describe("a module that release 0.1.0 generated", () => {
  it("works on its own platform, and refuses any other", () => {
    if (`${Deno.build.os}-${Deno.build.arch}` === sample.target) {
      exerciseSample(sample);
    } else assertThrows(() => sample.open(), Error, sample.target);
  });
});
