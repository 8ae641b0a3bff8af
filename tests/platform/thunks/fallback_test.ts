import { assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { buildLibrary } from "../../../scripts/thunks/link.ts";
import { packImage } from "../../../scripts/thunks/pack.ts";
import { host, hostName } from "../../../src/abi/platform.ts";
import { unpackImage } from "../../../src/platform/image.ts";
import { IMAGES } from "../../../src/platform/thunks/images.ts";
import { fromRoot, runScript } from "../../support/mod.ts";
import { WORKOUT, WORKOUT_RESULT } from "./workout.ts";

const shipped = IMAGES[hostName]!.thunks;
const name = shipped.name.replace(/-\w+/, "-0123456789abcdef");

/** Checks that calls give the right values after `sabotage`, and gives why the thunks are not used. */
async function reasonAfter(sabotage: string): Promise<string> {
  const { code, stdout, stderr } = await runScript(`${WORKOUT}
    import { nativeCode } from "checkout/src/platform/native_code.ts";
    import { IMAGES } from "checkout/src/platform/thunks/images.ts";
    ${sabotage}
    console.log(workout());
    console.log(!!loadThunks(), !!loadCallbackThunks(), thunksUnavailable());`);
  const [result, reason] = stdout.split("\n");
  assertEquals([code, stderr, result], [0, "", WORKOUT_RESULT]);
  return reason;
}

function reasonWith(image: string): Promise<string> {
  const thunks = JSON.stringify({ name, image });
  return reasonAfter(`IMAGES["${hostName}"].thunks = ${thunks};`);
}

describe("the portable path", () => {
  it("is not needed where all is well", async () => {
    assertEquals(await reasonAfter(""), "true true ");
  });

  it("takes over from an image with one wrong letter", async () => {
    const image = shipped.image.replace(/(\n[\w+/]{40})A/, "$1B");
    assertEquals(
      await reasonWith(image),
      "false false the thunks did not load: the image is damaged",
    );
  });

  it("takes over from an image that the loader refuses", async () => {
    const image = packImage(unpackImage(shipped.image).fill(0, 0, 4));
    assertMatch(
      await reasonWith(image),
      /^false false the thunks did not load/,
    );
  });

  it("takes over only the callbacks where no memory may be executable", async () => {
    assertEquals(
      await reasonAfter("nativeCode.makeExecutable = () => false;"),
      "true false the system refuses executable memory for callbacks",
    );
  });

  // The linker for these is at hand only on Linux.
  const mistakes = host.os !== "linux" ? [] : [
    ["FRAME_RESULT_INTEGERS=288", "a call"],
    ["FRAME_ERRNO=24", "errno"],
    ["JUMP_ERRNO=12", "a jump"],
  ];
  for (const [mistake, check] of mistakes) {
    it(`takes over from thunks that fail the check of ${check}`, async () => {
      const image = packImage(buildLibrary({
        ...host,
        source: fromRoot(`native/thunks/${host.arch}.S`),
        compilerFlags: ["-w", `-D${mistake}`],
      }, name));
      assertEquals(
        await reasonWith(image),
        `false false the thunks did not load: the check of ${check} failed`,
      );
    });
  }
});
