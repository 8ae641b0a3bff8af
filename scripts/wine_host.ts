// Lets a Deno under Wine run the Linux machine's tools. Wine can start a Linux
// program but cannot wait for it, so the request and its reply travel as files,
// through a private directory that the Linux side serves.

const VARIABLE = "HOLDFAST_WINE_HOST";
const POLL_MS = 5;
const PATIENCE_MS = 600_000;

interface Request {
  command: string[];
  cwd: string;
  env?: Record<string, string>;
}

/** What a tool wrote, and whether it succeeded. */
export type Output = Pick<Deno.CommandOutput, "success" | "stdout" | "stderr">;

/** Whether this is a Deno for Windows that a script on Linux started. */
export function isUnderWine(): boolean {
  return Deno.build.os === "windows" && Deno.env.has(VARIABLE);
}

/** `text` with each path on Wine's drive Z, which is the root, as Linux spells it. */
function withLinuxPaths(text: string): string {
  return text.replace(
    /Z:([\\/].*)/gi,
    (_, path: string) => withLinuxPaths(path.replaceAll("\\", "/")),
  );
}

function publish(path: string, value: unknown): void {
  Deno.writeTextFileSync(`${path}.partial`, JSON.stringify(value));
  Deno.renameSync(`${path}.partial`, path);
}

/** Under Wine: runs a command on Linux and waits for it. */
export function outputOnHost(
  command: string[],
  { cwd = Deno.cwd(), env }: Deno.CommandOptions,
): Output {
  const stem = `Z:${Deno.env.get(VARIABLE)}/${crypto.randomUUID()}`;
  const request: Request = {
    command: command.map(withLinuxPaths),
    cwd: withLinuxPaths(String(cwd)),
    env,
  };
  publish(`${stem}.request`, request);
  const pause = new Int32Array(new SharedArrayBuffer(4));
  for (let waited = 0; waited < PATIENCE_MS; waited += POLL_MS) {
    Atomics.wait(pause, 0, 0, POLL_MS);
    try {
      return {
        success: JSON.parse(Deno.readTextFileSync(`${stem}.reply`)),
        stdout: Deno.readFileSync(`${stem}.stdout`),
        stderr: Deno.readFileSync(`${stem}.stderr`),
      };
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound)) throw error;
    }
  }
  throw new Error(`Cannot run ${command[0]}: the Linux side does not answer`);
}

async function answer(stem: string, request: Request): Promise<void> {
  const { command: [command, ...args], cwd, env } = request;
  let output: Output;
  try {
    output = await new Deno.Command(command, { args, cwd, env }).output();
  } catch (error) {
    const stderr = new TextEncoder().encode(String(error));
    output = { success: false, stdout: new Uint8Array(), stderr };
  }
  Deno.writeFileSync(`${stem}.stdout`, output.stdout);
  Deno.writeFileSync(`${stem}.stderr`, output.stderr);
  publish(`${stem}.reply`, output.success);
}

/** On Linux: serves requests while `run` runs a Deno under Wine with `env`. */
export async function serveTools<T>(
  run: (env: Record<string, string>) => Promise<T>,
): Promise<T> {
  const directory = Deno.makeTempDirSync({ prefix: "holdfast-wine-" });
  const answers: Promise<void>[] = [];
  const timer = setInterval(() => {
    for (const { name } of Array.from(Deno.readDirSync(directory))) {
      if (!name.endsWith(".request")) continue;
      const path = `${directory}/${name}`;
      const request = JSON.parse(Deno.readTextFileSync(path));
      Deno.removeSync(path);
      answers.push(answer(path.slice(0, -".request".length), request));
    }
  }, 4 * POLL_MS);
  try {
    return await run({ [VARIABLE]: directory });
  } finally {
    clearInterval(timer);
    await Promise.all(answers);
    Deno.removeSync(directory, { recursive: true });
  }
}
