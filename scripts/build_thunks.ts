// deno task build:thunks [--check]: assembles native/thunks into
// src/platform/thunks/images.ts. With --check it only fails if that is stale.
import { createHash } from "node:crypto";
import * as frame from "../src/platform/thunks/frame.ts";
import { ensurePackages } from "./debian_packages.ts";
import { capture, fromRoot } from "./project.ts";

const OUTPUT = "src/platform/thunks/images.ts";
const ARCHES = ["x86_64", "aarch64"];

/** Gives the assembly `FRAME.stackSize` as FRAME_STACK_SIZE, and so on. */
const DEFINES = Object.entries(frame).flatMap(([name, value]) =>
  typeof value === "number"
    ? [`-D${name}=${value}`]
    : Object.entries(value).map(([field, offset]) =>
      `-D${name}_${field.replace(/[A-Z]/g, "_$&").toUpperCase()}=${offset}`
    )
);

const LINKER_FLAGS = [
  "-shared",
  "--strip-all",
  "--build-id=none",
  "--hash-style=gnu",
  "--eh-frame-hdr",
  "--no-rosegment",
  "-znoexecstack",
  "-znow",
  "-zmax-page-size=65536",
];

/** Cuts off all that the loader does not read, the linker's signature included. */
function dropSections(elf: Uint8Array): Uint8Array {
  const view = new DataView(elf.buffer, elf.byteOffset);
  const read64 = (offset: number): number =>
    Number(view.getBigUint64(offset, true));
  const [tableStart, entrySize, entries] = [
    read64(32),
    view.getUint16(54, true),
    view.getUint16(56, true),
  ];
  let end = 0;
  for (let i = 0; i < entries; i++) {
    const segment = tableStart + i * entrySize;
    end = Math.max(end, read64(segment + 8) + read64(segment + 32));
  }
  // e_shoff, then e_shnum and e_shstrndx.
  return elf.slice(0, end).fill(0, 40, 48).fill(0, 60, 64);
}

/** What goes into one shared object. */
interface Recipe {
  readonly source: (arch: string) => string;
  readonly compilerFlags: readonly string[];
  readonly linkerFlags: readonly string[];
}

const THUNKS: Recipe = {
  source: (arch) => `${arch}.S`,
  compilerFlags: [],
  linkerFlags: ["-znodelete"],
};

const SENTINEL: Recipe = {
  source: () => "sentinel.c",
  compilerFlags: ["-Os", "-fPIC", "-ffreestanding", "-fno-unwind-tables"],
  linkerFlags: ["-Bsymbolic"],
};

const LAST_WAKE: Recipe = { ...SENTINEL, source: () => "last_wake.c" };

const SENTINEL_SONAME = "libholdfast-sentinel-0000000000000000.so";

function build(recipe: Recipe, arch: string, soname: string): Uint8Array {
  const cwd = Deno.makeTempDirSync();
  try {
    const source = fromRoot(`native/thunks/${recipe.source(arch)}`);
    capture([
      "clang",
      `--target=${arch}-linux-gnu`,
      ...DEFINES,
      ...recipe.compilerFlags,
      "-c",
      source,
      "-o",
      "thunks.o",
    ], { cwd });
    capture([
      "ld.lld",
      ...LINKER_FLAGS,
      ...recipe.linkerFlags,
      `--soname=${soname}`,
      "thunks.o",
      "-o",
      "thunks.so",
    ], { cwd });
    return dropSections(Deno.readFileSync(`${cwd}/thunks.so`));
  } finally {
    Deno.removeSync(cwd, { recursive: true });
  }
}

function imagesOf(recipe: Recipe, soname: string): string {
  return ARCHES.map((arch) => {
    const lines = build(recipe, arch, soname).toBase64().match(/.{1,76}/g)!;
    return `  ${arch}: \`\n${lines.join("\n")}\`,`;
  }).join("\n");
}

function sonameOf(recipe: Recipe, stem: string): string {
  const hash = createHash("sha256");
  for (const arch of ARCHES) hash.update(build(recipe, arch, "unnamed"));
  return `${stem}-${hash.digest("hex").slice(0, 16)}.so`;
}

function generate(): string {
  const soname = sonameOf(THUNKS, "libholdfast");
  const lastWake = sonameOf(LAST_WAKE, "libholdfast-last-wake");
  return `// Generated from native/thunks by \`deno task build:thunks\`. Do not edit.

/** The name in each image. It has a hash of the code, so versions never mix. */
export const SONAME = "${soname}";

/** A Linux shared object for each architecture, in base64. */
export const IMAGES: Readonly<Record<string, string | undefined>> = {
${imagesOf(THUNKS, soname)}
};

/** The name in each sentinel, whose digits every runtime replaces. */
export const SENTINEL_SONAME = "${SENTINEL_SONAME}";

/** As {@linkcode IMAGES}, for native/thunks/sentinel.c. */
export const SENTINELS: Readonly<Record<string, string | undefined>> = {
${imagesOf(SENTINEL, SENTINEL_SONAME)}
};

/** As {@linkcode SONAME}, for native/thunks/last_wake.c. */
export const LAST_WAKE_SONAME = "${lastWake}";

/** As {@linkcode IMAGES}, for native/thunks/last_wake.c. */
export const LAST_WAKES: Readonly<Record<string, string | undefined>> = {
${imagesOf(LAST_WAKE, lastWake)}
};
`;
}

await ensurePackages(["clang", "lld"]);
const text = generate();
if (!Deno.args.includes("--check")) {
  Deno.writeTextFileSync(fromRoot(OUTPUT), text);
} else if (Deno.readTextFileSync(fromRoot(OUTPUT)) !== text) {
  console.error(`${OUTPUT} is stale: run \`deno task build:thunks\`.`);
  Deno.exit(1);
}
