// Fills build/peers with what the contestants need, each thing once.
import { buildFixtures } from "../../scripts/build_fixtures.ts";
import { ensurePackages } from "../../scripts/debian_packages.ts";
import { capture, fromRoot, modifiedAt } from "../../scripts/project.ts";
import { IS_X64, LIBRARY, WORKSPACE } from "./inputs.ts";

/** The pinned peers. */
export const VERSIONS = { koffi: "3.3.4", bun: "1.5.0", node: "26.10.0" };

// The runtimes' own binary packages, which need no install script.
const BUN_PACKAGE = `@oven/bun-linux-${IS_X64 ? "x64" : "aarch64"}`;
const NODE_PACKAGE = `node-linux-${IS_X64 ? "x64" : "arm64"}`;

/** Bun's executable, once `installPeers` has run. */
export const BUN = `${WORKSPACE}node_modules/${BUN_PACKAGE}/bin/bun`;

/** Node's executable, once `installPeers` has run. */
export const NODE = `${WORKSPACE}node_modules/${NODE_PACKAGE}/bin/node`;

/** Writes a file of the workspace. An unchanged one keeps its time and caches. */
export function writeFile(name: string, text: string): string {
  const path = WORKSPACE + name;
  if (modifiedAt(path) === undefined || Deno.readTextFileSync(path) !== text) {
    Deno.writeTextFileSync(path, text);
  }
  return path;
}

/** Builds the C library and the package, and makes the workspace a Deno project of its own. */
export async function prepareWorkspace(): Promise<void> {
  await ensurePackages(["gcc", "libc6-dev", "libsqlite3-dev"]);
  buildFixtures(Deno.build.arch);
  Deno.mkdirSync(WORKSPACE, { recursive: true });
  capture([
    Deno.execPath(),
    "run",
    "-A",
    fromRoot("scripts/build_dist.ts"),
    `${WORKSPACE}holdfast`,
  ]);
  writeFile(
    "deno.json",
    JSON.stringify({
      imports: { "@holdfast/ffi": "./holdfast/mod.js" },
      nodeModulesDir: "manual",
      lock: false,
    }),
  );
}

/** Installs the pinned peers from npm, unless they are there. */
export function installPeers(): void {
  const manifest = writeFile(
    "package.json",
    JSON.stringify({
      private: true,
      dependencies: {
        koffi: VERSIONS.koffi,
        [BUN_PACKAGE]: VERSIONS.bun,
        [NODE_PACKAGE]: VERSIONS.node,
      },
    }),
  );
  const installedAt = modifiedAt(`${WORKSPACE}node_modules/.package-lock.json`);
  if (installedAt !== undefined && installedAt >= modifiedAt(manifest)!) return;
  console.error("Installing Koffi, Bun and Node into build/peers");
  capture(["npm", "install", "--ignore-scripts", "--no-audit", "--no-fund"], {
    cwd: WORKSPACE,
  });
}

/** Compiles a C program against the shared library, and returns its path. */
export function compileProgram(source: string, ...flags: string[]): string {
  const program = WORKSPACE + source.split("/").at(-1)!.slice(0, -2);
  const inputs = [source, fromRoot("native/fixtures/peers.h"), LIBRARY];
  if (inputs.some((path) => modifiedAt(path)! > (modifiedAt(program) ?? 0))) {
    capture(["gcc", "-O2", "-Wall", "-o", program, source, LIBRARY, ...flags]);
  }
  return program;
}
