// deno task build:thunks [--check]: assembles native/thunks into
// src/platform/thunks/images.ts, and native/debug into src/debug/crash/images.ts.
// With --check it only fails if one of those is stale.
import { createHash } from "node:crypto";
import { ensurePackages } from "./debian_packages.ts";
import { fromRoot } from "./project.ts";
import { buildLibrary, type Recipe } from "./thunks/link.ts";
import { packImage } from "./thunks/pack.ts";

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
function embedded(recipe: Recipe, stem: string, indent: number = 4): string {
  const extension = EXTENSIONS[recipe.os];
  const hash = createHash("sha256")
    .update(buildLibrary(recipe, `unnamed.${extension}`)).digest("hex");
  const name = `${stem}-${hash.slice(0, 16)}.${extension}`;
  const margin = " ".repeat(indent);
  return `{
${margin}  name: "${name}",
${margin}  ${image("image", indent + 2, recipe, name)},
${margin}}`;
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

function generateThunks(): string {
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

/** It unwinds through its own frames, so unlike the thunks it needs their tables. */
function crashHandler(target: Target): Recipe {
  const recipe = fromC(target, `../debug/${target.os}.c`);
  return {
    ...recipe,
    compilerFlags: [
      ...recipe.compilerFlags!,
      "-fasynchronous-unwind-tables",
      "-fno-omit-frame-pointer",
    ],
  };
}

function generateCrashHandlers(): string {
  const entries = TARGETS.filter(({ os }) => os !== "darwin").map((target) => {
    const library = embedded(crashHandler(target), "libholdfast-crash", 2);
    return `  "${target.os}-${target.arch}": ${library},`;
  });
  return `// Generated from native/debug by \`deno task build:thunks\`. Do not edit.
import type { EmbeddedLibrary } from "../../platform/native_code_api.ts";

/** The crash handler of each platform that has one. */
export const HANDLERS: Readonly<Record<string, EmbeddedLibrary | undefined>> = {
${entries.join("\n")}
};
`;
}

const OUTPUTS = {
  "src/platform/thunks/images.ts": generateThunks,
  "src/debug/crash/images.ts": generateCrashHandlers,
};

await ensurePackages(["clang", "lld"]);
for (const [output, generate] of Object.entries(OUTPUTS)) {
  const text = generate();
  if (!Deno.args.includes("--check")) {
    Deno.writeTextFileSync(fromRoot(output), text);
  } else if (Deno.readTextFileSync(fromRoot(output)) !== text) {
    console.error(`${output} is stale: run \`deno task build:thunks\`.`);
    Deno.exit(1);
  }
}
