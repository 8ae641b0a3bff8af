// The directory tree that the walk job reads: 110 directories and 5,000 files.
import { modifiedAt } from "../../scripts/project.ts";

/** Each entry's path, parents first, with its size if it is a file. */
export function* treeEntries(): Generator<[path: string, size?: number]> {
  for (let project = 0; project < 10; project++) {
    yield [`project-${project}`];
    for (let module = 0; module < 10; module++) {
      const directory = `project-${project}/module-${module}`;
      yield [directory];
      for (let file = 0; file < 50; file++) {
        const serial = project * 500 + module * 50 + file;
        yield [`${directory}/source_${serial}.ts`, serial * 37 % 9973];
      }
    }
  }
}

/** Makes `tree` in `directory` unless it is there. The files are sparse. */
export function makeTree(directory: string): void {
  if (modifiedAt(`${directory}/tree`) !== undefined) return;
  Deno.mkdirSync(directory, { recursive: true });
  const partial = Deno.makeTempDirSync({ dir: directory });
  for (const [path, size] of treeEntries()) {
    if (size === undefined) Deno.mkdirSync(`${partial}/${path}`);
    else {
      using file = Deno.createSync(`${partial}/${path}`);
      file.truncateSync(size);
    }
  }
  Deno.renameSync(partial, `${directory}/tree`);
}
