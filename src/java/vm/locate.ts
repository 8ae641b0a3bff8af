import { tools } from "../../platform/tools.ts";

/** What `open` makes of the first JVM library that it can open. */
export function findLibrary<T>(
  javaHome: string | undefined,
  open: (path: string) => T,
): T {
  const sources: Record<string, () => string[]> = javaHome === undefined
    ? {
      JAVA_HOME: homeFromVariable,
      "java on the PATH": homesFromPath,
      installed: () => tools.installedJavaHomes?.() ?? [],
    }
    : { javaHome: () => [javaHome] };
  const tried: string[] = [];
  for (const [source, findHomes] of Object.entries(sources)) {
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
    for (const path of attempt(findHomes).flat().flatMap(tools.jvmsIn)) {
      for (const library of attempt(() => open(path))) return library;
    }
  }
  throw new Error(
    `Cannot find a JVM: install Java 11 or later, and name it with javaHome or JAVA_HOME. Tried:${
      tried.join("")
    }`,
  );
}

function homeFromVariable(): string[] {
  const home = Deno.env.get("JAVA_HOME");
  if (!home) throw new Error("it is not set");
  return [home];
}

/** The first may be a launcher with no JVM beside it, as macOS's /usr/bin/java is. */
function homesFromPath(): string[] {
  const path = Deno.env.get("PATH") ?? "";
  const homes = new Set<string>();
  // An empty entry would mean the working directory.
  for (const directory of path.split(tools.pathDelimiter).filter(Boolean)) {
    try {
      const real = Deno.realPathSync(`${directory}/${tools.javaCommand}`);
      homes.add(real.replace(/([\\/][^\\/]+){2}$/, ""));
    } catch (error) {
      if (error instanceof Deno.errors.NotCapable && homes.size === 0) {
        throw error;
      }
    }
  }
  if (homes.size === 0) throw new Error(`there is none in ${path}`);
  return [...homes];
}
