// Compiles and links one small library for each system, the same bytes every time.
import * as frame from "../../src/platform/thunks/frame.ts";
import type { Platform } from "../../src/abi/platform.ts";
import { capture } from "../project.ts";

/** What goes into one library. */
export interface Recipe {
  readonly os: Platform["os"];
  readonly arch: Platform["arch"];
  /** The path of a C or assembly file. */
  readonly source: string;
  readonly compilerFlags?: readonly string[];
  readonly linkerFlags?: readonly string[];
}

/** Gives the assembly `FRAME.stackSize` as FRAME_STACK_SIZE, and so on. */
const DEFINES = Object.entries(frame).flatMap(([name, value]) =>
  typeof value === "number"
    ? [`-D${name}=${value}`]
    : Object.entries(value).map(([field, offset]) =>
      `-D${name}_${field.replace(/[A-Z]/g, "_$&").toUpperCase()}=${offset}`
    )
);

/** All that the linker needs to know of macOS's C library. */
const LIBSYSTEM = `--- !tapi-tbd
tbd-version: 4
targets: [ x86_64-macos, arm64-macos ]
install-name: /usr/lib/libSystem.B.dylib
exports:
  - targets: [ x86_64-macos, arm64-macos ]
    symbols: [ ___cxa_atexit, ___error, _bzero, ___bzero, _memcpy, _memset, _pthread_self,
               _dlopen, _dlsym, _sys_icache_invalidate, dyld_stub_binder ]
...
`;

/** The same for Windows's libraries. */
const WINDOWS_IMPORTS = {
  ucrtbase: ["_errno"],
  kernel32: ["GetModuleHandleA", "GetProcAddress"],
};

const TRIPLES = {
  linux: "linux-gnu",
  darwin: "apple-macos11",
  windows: "pc-windows-msvc",
};

/** Each links `input.o` in `cwd` into `name`. */
const LINKERS = {
  linux({ linkerFlags = [] }: Recipe, name: string, cwd: string): void {
    capture([
      "ld.lld",
      "-shared",
      "--strip-all",
      "--build-id=none",
      "--hash-style=gnu",
      "--eh-frame-hdr",
      "--no-rosegment",
      "-znoexecstack",
      "-znow",
      "-zmax-page-size=65536",
      ...linkerFlags,
      `--soname=${name}`,
      ...["input.o", "-o", name],
    ], { cwd });
    const path = `${cwd}/${name}`;
    Deno.writeFileSync(path, dropSections(Deno.readFileSync(path)));
  },

  darwin({ arch, linkerFlags = [] }: Recipe, name: string, cwd: string): void {
    Deno.writeTextFileSync(`${cwd}/libSystem.tbd`, LIBSYSTEM);
    capture([
      ...["lld", "-flavor", "darwin", "-dylib"],
      ...["-arch", arch === "aarch64" ? "arm64" : arch],
      ...["-platform_version", "macos", "11.0", "11.0"],
      ...["-install_name", `@rpath/${name}`],
      "-adhoc_codesign",
      // The UUID depends on the number of threads.
      "--threads=1",
      ...linkerFlags,
      ...["input.o", "libSystem.tbd", "-o", name],
    ], { cwd });
  },

  windows({ linkerFlags = [] }: Recipe, name: string, cwd: string): void {
    const link = ["lld-link", "/machine:x64"];
    const imports = Object.entries(WINDOWS_IMPORTS).map(([dll, names]) => {
      Deno.writeTextFileSync(
        `${cwd}/${dll}.def`,
        `LIBRARY ${dll}.dll\nEXPORTS\n${names.join("\n")}\n`,
      );
      capture([...link, `/def:${dll}.def`, `/out:${dll}.lib`], { cwd });
      return `${dll}.lib`;
    });
    capture([
      ...link,
      ...["/dll", "/nodefaultlib", "/timestamp:0"],
      ...linkerFlags,
      ...["input.o", ...imports, `/out:${name}`],
    ], { cwd });
  },
};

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

/** Builds a library that calls itself `name`. */
export function buildLibrary(
  recipe: Recipe,
  name: string,
): Uint8Array<ArrayBuffer> {
  const { os, arch, source, compilerFlags = [] } = recipe;
  const cwd = Deno.makeTempDirSync();
  try {
    capture([
      "clang",
      `--target=${arch}-${TRIPLES[os]}`,
      ...DEFINES,
      ...compilerFlags,
      ...["-c", source, "-o", "input.o"],
    ], { cwd });
    LINKERS[os](recipe, name, cwd);
    return Deno.readFileSync(`${cwd}/${name}`);
  } finally {
    Deno.removeSync(cwd, { recursive: true });
  }
}
