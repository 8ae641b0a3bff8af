import { assert, assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { createHash } from "node:crypto";
import { host } from "../../../src/abi/platform.ts";
import { unpackImage } from "../../../src/platform/image.ts";
import { IMAGES } from "../../../src/platform/thunks/images.ts";
import { WORKOUT, WORKOUT_RESULT } from "../thunks/workout.ts";
import { readDylib } from "./dylib.ts";
import { Simulator } from "./simulator.ts";

const MH_DYLIB = 6;
const LC_LOAD_DYLIB = 0xc,
  LC_UUID = 0x1b,
  LC_CODE_SIGNATURE = 0x1d,
  LC_BUILD_VERSION = 0x32;
const READ = 1, WRITE = 2, EXECUTE = 4;
const CS_ADHOC = 2, CS_HASHTYPE_SHA256 = 2;

const PROCESSORS = {
  x86_64: { type: 0x01000007, page: 4096 },
  aarch64: { type: 0x0100000c, page: 16384 },
};

function checkStructure(
  bytes: Uint8Array,
  { type, page }: typeof PROCESSORS.x86_64,
) {
  const u32 = (at: number) => new DataView(bytes.buffer).getUint32(at, true);
  assertEquals([u32(0), u32(4), u32(12)], [0xfeedfacf, type, MH_DYLIB]);
  const { segments, commands } = readDylib(bytes);
  for (const { name, address, offset, protection } of segments) {
    assertEquals([address % page, offset % page], [0, 0], name);
    const expected = { __TEXT: READ | EXECUTE, __LINKEDIT: READ }[name];
    assertEquals(protection, expected ?? READ | WRITE, name);
  }
  const last = segments.at(-1)!;
  assertEquals([last.name, last.offset + last.fileSize], [
    "__LINKEDIT",
    bytes.length,
  ]);
  assert(commands.has(LC_UUID));
  const version = commands.get(LC_BUILD_VERSION)!;
  assertEquals(
    [u32(version + 8), u32(version + 12)],
    [1, 11 << 16],
    "macOS 11",
  );
  const load = commands.get(LC_LOAD_DYLIB)!;
  assertMatch(
    new TextDecoder().decode(bytes.subarray(load + u32(load + 8))),
    /^\/usr\/lib\/libSystem\.B\.dylib\0/,
  );
}

/** The signature ends the file, and its directory has the hash of each page before it. */
function checkSignature(bytes: Uint8Array) {
  const view = new DataView(bytes.buffer);
  const command = readDylib(bytes).commands.get(LC_CODE_SIGNATURE)!;
  const start = view.getUint32(command + 8, true);
  assertEquals(start + view.getUint32(command + 12, true), bytes.length);
  assertEquals(view.getUint32(start), 0xfade0cc0);
  const directory = start + view.getUint32(start + 16);
  const field = (offset: number) => view.getUint32(directory + offset);
  const page = 1 << bytes[directory + 39];
  assertEquals(
    [
      field(0),
      field(12) & CS_ADHOC,
      field(28),
      field(32),
      bytes[directory + 37],
    ],
    [0xfade0c02, CS_ADHOC, Math.ceil(start / page), start, CS_HASHTYPE_SHA256],
  );
  for (
    let at = 0, hash = directory + field(16);
    at < start;
    at += page, hash += 32
  ) {
    assertEquals(
      bytes.subarray(hash, hash + 32).toHex(),
      createHash("sha256").update(
        bytes.subarray(at, Math.min(at + page, start)),
      ).digest("hex"),
    );
  }
}

describe("the dylibs", () => {
  for (const [arch, processor] of Object.entries(PROCESSORS)) {
    const { thunks, relay, sentinel } = IMAGES[`darwin-${arch}`]!;
    const images = { thunks: thunks.image, relay: relay.image, sentinel };
    for (
      const [name, image] of Object.entries(images)
    ) {
      it(`are laid out for dyld: ${name}, ${arch}`, () =>
        checkStructure(unpackImage(image), processor));
      it(`are signed: ${name}, ${arch}`, () =>
        checkSignature(unpackImage(image)));
    }
  }
});

function onSimulator() {
  const { thunks: { name, image }, relay } = IMAGES[`darwin-${host.arch}`]!;

  it("is shared by processes that start at once, mended, and the only one left", async () => {
    const mac = new Simulator(), path = `${mac.temporary}/${name}`;
    async function check() {
      const { stdout, stderr } = await mac.run(
        `${WORKOUT} console.log(workout() + thunksUnavailable(), loadThunks().library);`,
      );
      assertEquals(stdout, `${WORKOUT_RESULT} ${path}\n`, stderr);
    }
    await Promise.all([check(), check()]);
    Deno.writeFileSync(path, unpackImage(image).fill(0, 1024, 1536));
    await check();
    assertEquals(
      Array.from(Deno.readDirSync(mac.temporary), (file) => file.name).sort(),
      [name, relay.name].sort(),
    );
  });

  it("is done without where there is no place for it", async () => {
    const mac = new Simulator();
    Deno.removeSync(mac.temporary);
    const { stdout, stderr } = await mac.run(
      `${WORKOUT} console.log(workout(), thunksUnavailable());`,
    );
    assertEquals(
      stdout,
      `${WORKOUT_RESULT} the thunks did not load: this user has no temporary directory\n`,
      stderr,
    );
  });

  it("has a sentinel that cuts the stubs off as it is unloaded", async () => {
    const { stdout, stderr } = await new Simulator().run(`
      import { c } from "@holdfast/ffi";
      const { dlopen } = Deno;
      let sentinel;
      Deno.dlopen = (path, table) => table.holdfast_watched ? sentinel = dlopen(path, table) : dlopen(path, table);
      const callback = c.fn({ parameters: [], result: c.int }).callback(() => 1);
      const stub = new Deno.UnsafeFnPointer(Deno.UnsafePointer.create(callback.pointer.address), { parameters: [], result: "i32" });
      const before = stub.call();
      sentinel.close();
      console.log(before, stub.call());`);
    assertEquals(stdout, "1 0\n", stderr);
  });
}

if (host.os === "linux") {
  describe("the thunks' file on a simulated Mac", onSimulator);
}
