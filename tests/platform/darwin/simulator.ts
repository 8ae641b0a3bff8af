// Runs macOS's machine code on Linux. Each dylib gets a twin: a shared object that holds
// its bytes unchanged, with the pointers that dyld would fill in left to Linux's loader.
import { compileShared } from "../../../scripts/compile_c.ts";
import { capture } from "../../../scripts/project.ts";
import { buildLibrary } from "../../../scripts/thunks/link.ts";
import { host } from "../../../src/abi/platform.ts";
import { unpackImage } from "../../../src/platform/image.ts";
import { IMAGES } from "../../../src/platform/thunks/images.ts";
import {
  compilerCommand,
  fromRoot,
  type Outcome,
  runScript,
  tempDirectory,
} from "../../support/mod.ts";
import { readDylib } from "./dylib.ts";

/** What dyld does as it unloads a library. */
const FINALIZER = `extern char image[];
void __cxa_finalize(void *);
__attribute__((destructor)) static void finalize(void) { __cxa_finalize(image); }`;

/** The assembly of the twin of the dylib at `path`. */
function twinSource(path: string): string {
  const bytes = Deno.readFileSync(path), view = new DataView(bytes.buffer);
  const { segments, sections } = readDylib(bytes);
  const list = (table: string, pattern: RegExp) =>
    capture(["llvm-objdump", "--macho", `--${table}`, path]).matchAll(pattern);
  const stored = (at: number) => `image + ${view.getBigUint64(at, true)}`;

  const pointers = new Map<number, string>();
  for (const [, at] of list("rebase", / (0x\w+) +pointer/g)) {
    pointers.set(Number(at), stored(Number(at)));
  }
  for (const table of ["bind", "lazy-bind"]) {
    for (const [, at, name] of list(table, / (0x\w+) .* _?(\w+)$/gm)) {
      pointers.set(
        Number(at),
        name.replace(/^(pthread_self|dlopen)$/, "darwin_$&"),
      );
    }
  }

  // In these dylibs an address is also an offset in the file.
  const loaded = segments.filter(({ name }) => name !== "__LINKEDIT").at(-1)!;
  const lines = [
    '.section .dylib, "awx"',
    ".p2align 14",
    ".globl image",
    ".hidden image",
    "image:",
  ];
  let done = 0;
  function copyUpTo(end: number): void {
    if (end > done) lines.push(`.incbin "${path}", ${done}, ${end - done}`);
  }
  for (const [at, value] of [...pointers].sort(([a], [b]) => a - b)) {
    copyUpTo(at);
    lines.push(`.quad ${value}`);
    done = at + 8;
  }
  copyUpTo(loaded.offset + loaded.fileSize);
  lines.push(`.org ${loaded.address + loaded.size}`);
  for (const [, at, name] of list("exports-trie", /^(0x\w+) +_(\w+)/gm)) {
    lines.push(`.globl ${name}`, `.set ${name}, image + ${at}`);
  }
  const initializer = sections.get("__mod_init_func");
  if (initializer !== undefined) {
    lines.push(
      '.section .init_array, "aw"',
      ".p2align 3",
      `.quad ${stored(initializer)}`,
    );
  }
  return `${lines.join("\n")}\n`;
}

/** A pretended Mac of this architecture, which knows the dylibs that the package ships. */
export class Simulator {
  readonly #directory = tempDirectory();

  /** The user's temporary directory. */
  readonly temporary = `${this.#directory}/T`;

  constructor() {
    const directory = this.#directory;
    Deno.mkdirSync(this.temporary);
    compileShared(
      compilerCommand("gcc"),
      fromRoot("tests/platform/darwin/libsystem.c"),
      `${directory}/libSystem.so`,
      [`-DDIRECTORY="${directory}"`, "-Wl,-Bsymbolic"],
    );
    Deno.writeTextFileSync(`${directory}/finalizer.c`, FINALIZER);
    const { thunks, threads, relay, sentinel } = IMAGES[`darwin-${host.arch}`]!;
    this.#add(unpackImage(thunks.image));
    this.#add(unpackImage(threads.image));
    this.#add(unpackImage(relay.image));
    this.#add(unpackImage(sentinel));
  }

  #add(dylib: Uint8Array): string {
    const hash = dylib.reduce((hash, byte) => hash * 31 + byte >>> 0, 0);
    const stem = `${this.#directory}/${hash}`;
    Deno.writeFileSync(`${stem}.dylib`, dylib);
    Deno.writeTextFileSync(`${stem}.s`, twinSource(`${stem}.dylib`));
    compileShared(compilerCommand("gcc"), `${stem}.s`, `${stem}.so`, [
      `${this.#directory}/finalizer.c`,
      `${this.#directory}/libSystem.so`,
      "-Wl,-z,noexecstack",
    ]);
    return `${stem}.dylib`;
  }

  /** Compiles C, without headers, as for macOS. Gives the path of the dylib. */
  compile(source: string, flags: readonly string[] = []): string {
    const file = `${tempDirectory()}/test.c`;
    Deno.writeTextFileSync(file, source);
    return this.#add(buildLibrary({
      os: "darwin",
      arch: host.arch,
      source: file,
      compilerFlags: ["-w", "-ffreestanding", "-fno-stack-protector", ...flags],
    }, "test.dylib"));
  }

  /** Runs a script that believes itself on macOS, with only `--allow-ffi`. */
  run(script: string, args: readonly string[] = []): Promise<Outcome> {
    return runScript(
      `import "checkout/tests/platform/darwin/pretend.ts";\n${script}`,
      { args: [...args, this.#directory], timeout: 900_000 },
    );
  }
}
