// Lists the classes of a package, which reflection cannot.

import { JavaError, type JavaValue, type Jvm } from "../java/mod.ts";
import { JavagenError } from "./model.ts";

/** The packages of the JDK and of the class path. */
export class Packages {
  readonly #jvm: Jvm;
  readonly #directories: JavaValue[] = [];
  readonly #jars = new Map<string, string[]>();

  /** It throws if an entry of the class path is missing or is no jar. */
  constructor(jvm: Jvm, hasClassPath: boolean) {
    this.#jvm = jvm;
    if (!hasClassPath) return;
    const File = jvm.findClass("java.io.File");
    const entries = jvm.findClass("java.lang.System")
      .getProperty<string>("java.class.path").split(`${File.pathSeparator}`);
    for (const entry of entries) {
      const file = new File(entry);
      if (!file.exists<boolean>()) {
        throw new JavagenError(
          `Cannot read ${entry} on the class path: there is no such jar or directory`,
        );
      }
      try {
        this.#add(file);
      } catch (error) {
        if (!(error instanceof JavaError)) throw error;
        throw new JavagenError(
          `Cannot read ${entry} on the class path as a jar: ${error.message}`,
        );
      }
    }
  }

  /** The binary names of the package's classes, public or not. */
  list(name: string): string[] {
    const prefix = `${name.replaceAll(".", "/")}/`;
    const File = this.#jvm.findClass("java.io.File");
    const files = [
      ...this.#inModules(name, prefix),
      ...this.#directories.flatMap((root) =>
        new File(root, prefix).list<string[] | null>() ?? []
      ),
      ...[...this.#jars.values()].flat()
        .filter((path) => path.startsWith(prefix))
        .map((path) => path.slice(prefix.length)),
    ];
    return files.filter((file) => /^[^/.-]+\.class$/.test(file))
      .map((file) => `${name}.${file.slice(0, -".class".length)}`).sort();
  }

  #inModules(name: string, prefix: string): string[] {
    const find = this.#jvm.findClass;
    const module = [...find("java.lang.ModuleLayer").boot().modules()]
      .find((module) => module.getPackages().contains<boolean>(name));
    if (module === undefined) return [];
    const directory = find("java.nio.file.FileSystems")
      .getFileSystem(find("java.net.URI").create("jrt:/"))
      .getPath("/modules", module.getName(), prefix);
    return find("java.nio.file.Files").list(directory).toArray<JavaValue[]>()
      .map((path) => `${path.getFileName()}`);
  }

  #add(file: JavaValue): void {
    if (file.isDirectory<boolean>()) {
      this.#directories.push(file);
      return;
    }
    const path = file.getCanonicalPath<string>();
    if (this.#jars.has(path)) return;
    const jar = new (this.#jvm.findClass("java.util.jar.JarFile"))(file);
    this.#jars.set(path, jar.stream().toArray<JavaValue[]>().map(String));
    const more = jar.getManifest<JavaValue | null>()?.getMainAttributes()
      .getValue<string | null>("Class-Path");
    jar.close();
    for (const entry of more?.match(/\S+/g) ?? []) {
      try {
        const uri = file.getCanonicalFile().toURI().resolve(entry);
        this.#add(new (this.#jvm.findClass("java.io.File"))(uri));
      } catch (error) {
        // The JVM too passes over what a manifest names in vain.
        if (!(error instanceof JavaError)) throw error;
      }
    }
  }
}
