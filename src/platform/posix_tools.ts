import type { Tools } from "./api.ts";
import { cString } from "./system_file.ts";
import { C_LIBRARY, rareSystemFunction } from "./system_function.ts";
import { bindResident } from "./thunks/resident.ts";

type Shared = Omit<
  Tools,
  "compilerRemedy" | "jvmNames" | "jvmsIn" | "libclangFolders"
>;

const OF_FILE = { parameters: ["pointer"], result: "void" } as const;
const flockfile = rareSystemFunction("flockfile", OF_FILE);
const funlockfile = rareSystemFunction("funlockfile", OF_FILE);

/** What Linux and macOS share, given their library of threads and their symbol for `stdin`. */
export function posixTools(threads: string, stdin: string): Shared {
  const createKey = rareSystemFunction(
    "pthread_key_create",
    { parameters: ["buffer", "usize"], result: "i32" },
    threads,
  );
  const setValue = rareSystemFunction(
    "pthread_setspecific",
    { parameters: ["usize", "usize"], result: "i32" },
    threads,
  );
  return {
    pathDelimiter: ":",
    nowhere: "/dev/null/none",
    encodePath: cString,
    javaCommand: "java",

    // Neither Deno nor the JVM reads through C's stdin, so its lock is free for this.
    lockProcess(): Disposable {
      const { variable } = bindResident(C_LIBRARY, {
        variable: { name: stdin, type: "pointer" },
      });
      const file = new Deno.UnsafePointerView(variable!).getPointer();
      flockfile()!(file);
      return { [Symbol.dispose]: () => funlockfile()!(file) };
    },

    createThreadKey(code): bigint | undefined {
      // Where a key has 32 bits, they are the low ones.
      const key = new BigUint64Array(1);
      return createKey()!(key, code) === 0 ? key[0] : undefined;
    },

    setThreadValue: (key, value) => void setValue()!(key, value),
  };
}
