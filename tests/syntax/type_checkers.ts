// Runs `deno check` and the `typescript` package on generated source.
import config from "../../deno.json" with { type: "json" };
import { fromRoot, runCommand, tempDirectory } from "../support/mod.ts";

const DENO = Deno.execPath();

async function complaints(command: string[]) {
  const { code, stdout, stderr } = await runCommand(command, {
    timeout: 180_000,
  });
  return code === 0 ? "" : `exit ${code}\n${stdout}${stderr}`;
}

/** Writes `source` to a new directory, with "checkout/" standing for the repository. */
function write(source: string) {
  const file = `${tempDirectory()}/checked.ts`;
  Deno.writeTextFileSync(
    file,
    source.replaceAll('"checkout/', `"${fromRoot().replace(/\/$/, "")}/`),
  );
  return file;
}

/** What `deno check` has against `source`; empty if nothing. */
export function denoCheck(source: string): Promise<string> {
  return complaints([
    DENO,
    "check",
    "--config",
    fromRoot("deno.json"),
    write(source),
  ]);
}

/** Deno has these from Node's types, which `deno types` leaves out. */
const TIMERS = ["Timeout", "Interval"].map((kind) => `
  declare function set${kind}(callback: () => void, delay?: number): object;
  declare function clear${kind}(timer: object | undefined): void;`).join("");

let denoTypes: string | undefined;

/** What `tsc` has against `source`; empty if nothing. */
export async function typescriptCheck(source: string): Promise<string> {
  denoTypes ??= (await runCommand([DENO, "types"])).stdout
    .replace(/^\/\/\/ <reference .*$/gm, "");
  const file = write(source), directory = file.replace(/\/[^/]*$/, "");
  Deno.writeTextFileSync(`${directory}/deno.d.ts`, denoTypes + TIMERS);
  Deno.writeTextFileSync(
    `${directory}/tsconfig.json`,
    JSON.stringify({
      compilerOptions: {
        strict: true,
        noEmit: true,
        target: "esnext",
        module: "preserve",
        allowImportingTsExtensions: true,
        lib: ["esnext"],
        types: [],
        skipLibCheck: true,
        paths: { "@holdfast/ffi": [fromRoot("mod.ts")] },
      },
    }),
  );
  return await complaints([
    DENO,
    "run",
    "-A",
    "--config",
    fromRoot("deno.json"),
    `${config.imports.typescript}/tsc`,
    "--project",
    directory,
  ]);
}
