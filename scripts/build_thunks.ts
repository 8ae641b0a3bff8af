// deno task build:thunks [--check]: assembles native/thunks into
// src/platform/thunks/images.ts. With --check it only fails if that is stale.
import { createHash } from "node:crypto";
import { ensurePackages } from "./debian_packages.ts";
import { fromRoot } from "./project.ts";
import { buildLibrary, type Recipe } from "./thunks/link.ts";
import { packImage } from "./thunks/pack.ts";

const OUTPUT = "src/platform/thunks/images.ts";

type Target = Pick<Recipe, "os" | "arch">;

const TARGETS: readonly Target[] = [
  { os: "linux", arch: "x86_64" },
  { os: "linux", arch: "aarch64" },
  { os: "darwin", arch: "x86_64" },
  { os: "darwin", arch: "aarch64" },
  { os: "windows", arch: "x86_64" },
];

const EXTENSIONS = { linux: "so", darwin: "dylib", windows: "dll" };

function thunks({ os, arch }: Target): Recipe {
  const file = os === "windows" ? `windows_${arch}.S` : `${arch}.S`;
  return {
    os,
    arch,
    source: fromRoot(`native/thunks/${file}`),
    linkerFlags:
      { linux: ["-znodelete"], darwin: [], windows: ["/noentry"] }[os],
  };
}

function fromC({ os, arch }: Target, file: string): Recipe {
  return {
    os,
    arch,
    source: fromRoot(`native/thunks/${file}`),
    compilerFlags: [
      ...[
        "-Os",
        "-ffreestanding",
        "-fno-unwind-tables",
        "-fno-stack-protector",
      ],
      ...os === "linux" ? ["-fPIC"] : [],
      // Otherwise atomics are calls into the compiler's library.
      ...arch === "aarch64" ? ["-mno-outline-atomics"] : [],
    ],
    linkerFlags:
      { linux: ["-Bsymbolic"], darwin: [], windows: ["/entry:DllMain"] }[os],
  };
}

/** A getter, since V8 would copy a plain string into every process's heap. */
function image(
  key: string,
  indent: number,
  recipe: Recipe,
  name: string,
): string {
  const text = packImage(buildLibrary(recipe, name));
  return [`get ${key}(): string {`, `  return \`${text}\`;`, "}"]
    .join(`\n${" ".repeat(indent)}`);
}

/** The source of an `EmbeddedLibrary`. */
function embedded(recipe: Recipe, stem: string): string {
  const extension = EXTENSIONS[recipe.os];
  const hash = createHash("sha256")
    .update(buildLibrary(recipe, `unnamed.${extension}`)).digest("hex");
  const name = `${stem}-${hash.slice(0, 16)}.${extension}`;
  return `{
      name: "${name}",
      ${image("image", 6, recipe, name)},
    }`;
}

function entry(target: Target): string {
  const { os, arch } = target;
  const sentinel = `libholdfast-sentinel.${EXTENSIONS[os]}`;
  const fields = [
    `thunks: ${embedded(thunks(target), "libholdfast")}`,
    image("sentinel", 4, fromC(target, "sentinel.c"), sentinel),
    `threads: ${embedded(fromC(target, "threads.c"), "libholdfast-threads")}`,
    `relay: ${embedded(fromC(target, "relay.c"), "libholdfast-relay")}`,
  ];
  return `  "${os}-${arch}": {\n    ${fields.join(",\n    ")},\n  },`;
}

function generate(): string {
  return `// Generated from native/thunks by \`deno task build:thunks\`. Do not edit.
import type { EmbeddedLibrary } from "../native_code_api.ts";

/** One platform's libraries. They stay text until they are needed. */
export interface Images {
  readonly thunks: EmbeddedLibrary;
  /** The image of native/thunks/sentinel.c, of which each runtime loads a copy. */
  readonly sentinel: string;
  /** native/thunks/threads.c. */
  readonly threads: EmbeddedLibrary;
  /** native/thunks/relay.c. */
  readonly relay: EmbeddedLibrary;
}

/** By the name of the platform. */
export const IMAGES: Readonly<Record<string, Images | undefined>> = {
${TARGETS.map(entry).join("\n")}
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
