// Other builds of Deno, from npm.
import { capture, modifiedAt } from "./project.ts";

/** Where `name` is kept for all of the user's checkouts. */
export function fromCache(name: string): string {
  const cache = Deno.env.get("XDG_CACHE_HOME") ??
    `${Deno.env.get("HOME")}/.cache`;
  return `${cache}/${name}`;
}

/** Unpacks the executable of `@deno/<build>` as `destination`, whole or not at all. */
export function unpackDeno(
  build: string,
  version: string,
  destination: string,
): void {
  const cwd = `${destination}.${crypto.randomUUID()}`;
  Deno.mkdirSync(cwd, { recursive: true });
  try {
    const tarball = capture(
      ["npm", "pack", "--silent", `@deno/${build}@${version}`],
      { cwd },
    ).trim();
    const member = `package/deno${build.startsWith("win32") ? ".exe" : ""}`;
    capture(["tar", "-xzf", tarball, member], { cwd });
    Deno.chmodSync(`${cwd}/${member}`, 0o755);
    Deno.renameSync(`${cwd}/${member}`, destination);
  } finally {
    Deno.removeSync(cwd, { recursive: true });
  }
}

/** The path of a build such as "linux-arm64-glibc", which is fetched once. */
export function fetchDeno(
  build: string,
  version: string = Deno.version.deno,
): string {
  const path = fromCache(`deno-${build}-${version}/deno`);
  if (modifiedAt(path) === undefined) unpackDeno(build, version, path);
  return path;
}
