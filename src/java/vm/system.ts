// What finding and leaving a JVM needs from the operating system.

import { c, dlopen, type Pointer } from "../../../mod.ts";

const { os } = Deno.build;

/** `RTLD_LAZY | RTLD_NOLOAD`. */
const IF_LOADED = os === "darwin" ? 0x11 : 0x5;

/** The address of `symbol` in a library that the process has already loaded; else null. */
export function findLoaded(library: string, symbol: string): Pointer | null {
  if (os === "windows") {
    using kernel = dlopen("kernel32.dll", {
      GetModuleHandleW: { parameters: [c.string16], result: c.pointer },
      GetProcAddress: { parameters: [c.pointer, c.string], result: c.pointer },
    });
    const module = kernel.symbols.GetModuleHandleW(library);
    return module && kernel.symbols.GetProcAddress(module, symbol);
  }
  using loader = dlopen(os === "linux" ? "dl" : "c", {
    dlopen: { parameters: [c.string, c.int], result: c.pointer },
    dlsym: { parameters: [c.pointer, c.string], result: c.pointer },
  });
  // The handle stays open, so the JVM's code outlives the thread that loaded it.
  const handle = loader.symbols.dlopen(library, IF_LOADED);
  return handle && loader.symbols.dlsym(handle, symbol);
}

/** Takes a lock that all JS threads of the process share, though they share no memory. */
export function lockProcess(): Disposable {
  if (os === "windows") {
    const kernel = dlopen("kernel32.dll", {
      CreateMutexW: {
        parameters: [c.pointer, c.bool32, c.string16],
        result: c.pointer,
      },
      WaitForSingleObject: { parameters: [c.pointer, c.int], result: c.int },
      ReleaseMutex: { parameters: [c.pointer], result: c.bool32 },
    });
    const { CreateMutexW, WaitForSingleObject, ReleaseMutex } = kernel.symbols;
    const mutex = CreateMutexW(null, false, `holdfast-jvm-${Deno.pid}`);
    WaitForSingleObject(mutex, -1);
    return unlocking(kernel, () => ReleaseMutex(mutex));
  }
  // Neither Deno nor the JVM reads through C's stdin, so its lock is free for this.
  const libc = dlopen("c", {
    stdin: { variable: c.pointer, name: os === "linux" ? "stdin" : "__stdinp" },
    flockfile: { parameters: [c.pointer], result: c.void },
    funlockfile: { parameters: [c.pointer], result: c.void },
  });
  const { stdin, flockfile, funlockfile } = libc.symbols;
  flockfile(stdin.value);
  return unlocking(libc, () => funlockfile(stdin.value));
}

function unlocking(library: Disposable, unlock: () => unknown): Disposable {
  return {
    [Symbol.dispose](): void {
      using _library = library;
      unlock();
    },
  };
}

/** Makes a key whose value, in each thread that ends, is passed to the C function `code`. */
export function createThreadKey(code: Pointer): bigint {
  if (os === "windows") {
    using kernel = dlopen("kernel32.dll", {
      FlsAlloc: { parameters: [c.pointer], result: c.ulong },
    });
    const key = kernel.symbols.FlsAlloc(code);
    return key === 0xffffffffn ? noKeys() : key;
  }
  using threads = dlopen(os === "linux" ? "pthread" : "c", {
    pthread_key_create: { parameters: [c.pointer, c.pointer], result: c.int },
  });
  // Where a key has 32 bits, they are the low ones.
  const key = c.uint64.holder();
  return threads.symbols.pthread_key_create(key, code) ? noKeys() : key.value;
}

/** Sets this thread's value of a key. */
export function setThreadValue(key: bigint, value: bigint): void {
  const [library, name] = os === "windows"
    ? ["kernel32.dll", "FlsSetValue"]
    : [os === "linux" ? "pthread" : "c", "pthread_setspecific"];
  using threads = dlopen(library, {
    set: { name, parameters: [c.ulong, c.uintptr_t], result: c.int },
  });
  threads.symbols.set(key, value);
}

function noKeys(): never {
  throw new Error(
    "Cannot attach a thread to the JVM: the process has no thread-local key left",
  );
}
