import { PATH_DELIMITER } from "./settings.ts";

const { os } = Deno.build;

/** The file name of the JVM's library. */
export const LIBJVM: string = os === "windows"
  ? "jvm.dll"
  : os === "darwin"
  ? "libjvm.dylib"
  : "libjvm.so";

/** Where a Java home may have it. */
export function librariesIn(home: string): string[] {
  const homes = os === "darwin" ? [home, `${home}/Contents/Home`] : [home];
  const lib = os === "windows" ? "bin" : "lib";
  return homes.flatMap((root) =>
    ["server", "client"].map((vm) => `${root}/${lib}/${vm}/${LIBJVM}`)
  );
}

/** What `open` makes of the first JVM library that it can open. */
export function findLibrary<T>(
  javaHome: string | undefined,
  open: (path: string) => T,
): T {
  const sources: Record<string, () => string> = javaHome === undefined
    ? { JAVA_HOME: homeFromVariable, "java on the PATH": homeFromPath }
    : { javaHome: () => javaHome };
  const tried: string[] = [];
  for (const [source, findHome] of Object.entries(sources)) {
    const attempt = <Result>(step: () => Result): [Result] | [] => {
      try {
        return [step()];
      } catch (error) {
        // Of dlopen's own list of attempts, the last line has the path and the reason.
        const reason = (error as Error).message.split("\n").at(-1)!.trim();
        tried.push(`\n  ${source}: ${reason}`);
        return [];
      }
    };
    for (const path of attempt(findHome).flatMap(librariesIn)) {
      for (const library of attempt(() => open(path))) return library;
    }
  }
  throw new Error(
    `Cannot find a JVM: install Java 11 or later, and name it with javaHome or JAVA_HOME. Tried:${
      tried.join("")
    }`,
  );
}

function homeFromVariable(): string {
  const home = Deno.env.get("JAVA_HOME");
  if (!home) throw new Error("it is not set");
  return home;
}

function homeFromPath(): string {
  const path = Deno.env.get("PATH") ?? "";
  const command = os === "windows" ? "java.exe" : "java";
  // An empty entry would mean the working directory.
  for (const directory of path.split(PATH_DELIMITER).filter(Boolean)) {
    try {
      const real = Deno.realPathSync(`${directory}/${command}`);
      return real.replace(/([\\/][^\\/]+){2}$/, "");
    } catch (error) {
      if (error instanceof Deno.errors.NotCapable) throw error;
    }
  }
  throw new Error(`there is none in ${path}`);
}
