// The JNI invocation interface: the process's one JVM, and this thread's place in it.

import { c, dlopen, Pointer } from "../../../mod.ts";
import { system } from "../../platform/system.ts";
import { tools } from "../../platform/tools.ts";
import { Jni } from "./jni.ts";
import { JNI_VERSION_10, tableEntry } from "./jni_functions.ts";
import { findLibrary } from "./locate.ts";
import { getProperty, setProperty } from "./properties.ts";
import { conflict, type Settings, vmOptions } from "./settings.ts";
import { withStackSizeKept } from "./stack_size.ts";

const Option = c.struct("JavaVMOption", { text: c.pointer, extra: c.pointer });

const InitArgs = c.struct("JavaVMInitArgs", {
  version: c.int,
  count: c.int,
  options: c.ptr(Option),
  ignoreUnrecognized: c.bool,
});

const CreateJavaVM = c.fn({
  parameters: [c.out(c.uintptr_t), c.out(c.uintptr_t), c.ptr(InitArgs)],
  result: c.int,
});

const GetCreatedJavaVMs = c.fn({
  parameters: [c.out(c.uintptr_t), c.int, c.out(c.int)],
  result: c.int,
});

const AttachCurrentThread = c.fn({
  parameters: [c.uintptr_t, c.out(c.uintptr_t), c.pointer],
  result: c.int,
});

/** The system property with the thread-local key that detaches threads. */
const DETACH_KEY = "holdfast.detachKey";

const CREATE = "JNI_CreateJavaVM";

// Places in the function table of a JavaVM.
const ATTACH_CURRENT_THREAD = 4;
const DETACH_CURRENT_THREAD = 5;

const REASONS: Record<number, string> = {
  [-3]: "it is older than Java 11",
  [-4]: "there is not enough memory",
  [-5]: "other code is starting one",
  [-6]: "it does not accept an option",
};

/** The address of `symbol` in a library that the process has already loaded; else null. */
function findLoaded(library: string, symbol: string): Pointer | null {
  // The reference is never dropped, so the JVM's code outlives the thread that loaded it.
  const address = system.hold(library)?.lookUp([symbol])[0];
  return address ? Pointer.from(address) : null;
}

/** The library that has or will have the JVM: the one that is loaded, or else a new one. */
function chooseLibrary(javaHome: string | undefined): string {
  const loaded = tools.jvmNames.find((name) =>
    findLoaded(name, CREATE) !== null
  );
  if (loaded !== undefined) return loaded;
  return findLibrary(javaHome, (path) => {
    tools.prepareJvm?.(path);
    using _library = dlopen(path);
    if (findLoaded(path, CREATE) !== null) return path;
    throw new Error(`${path} has no ${CREATE}`);
  });
}

/** The process's JVM, and this thread's connection to it. */
export class Vm {
  readonly jni: Jni;
  readonly #library: string;
  readonly #address: bigint;

  /** Creates the JVM unless there is one, and attaches this thread. */
  constructor(settings: Settings) {
    // This asks for the permission that all the rest needs.
    dlopen("c").close();
    // HotSpot's own guard fails: a thread may see a half-made JVM, or hide a finished one.
    using _lock = tools.lockProcess();
    this.#library = chooseLibrary(settings.javaHome);
    this.checkHome(settings.javaHome);
    this.#address = this.#findOrCreate(settings);
    const attach = tableEntry(this.#address, ATTACH_CURRENT_THREAD);
    const [status, env] = AttachCurrentThread.from(attach)(this.#address, null);
    if (status !== 0) throw failure("attach this thread to the JVM", status);
    this.jni = new Jni(env);
    this.#detachAtExit();
  }

  /** Throws if `javaHome` is given and is not where the loaded library is from. */
  checkHome(javaHome: string | undefined): void {
    if (javaHome === undefined) return;
    const own = this.#symbol(CREATE);
    const paths = tools.jvmsIn(javaHome);
    if (paths.some((path) => own.equals(findLoaded(path, CREATE)))) return;
    throw conflict(`another javaHome than ${javaHome}`);
  }

  /** Has this thread leave the JVM when it ends, even as a terminated Worker. */
  #detachAtExit(): void {
    // A process has few keys, so threads share one.
    const key = getProperty(this.jni, DETACH_KEY) ??
      createThreadKey(tableEntry(this.#address, DETACH_CURRENT_THREAD));
    setProperty(this.jni, DETACH_KEY, key);
    tools.setThreadValue(BigInt(key), this.#address);
  }

  #symbol(name: string): Pointer {
    return findLoaded(this.#library, name)!;
  }

  #findOrCreate(settings: Settings): bigint {
    const find = GetCreatedJavaVMs.from(this.#symbol("JNI_GetCreatedJavaVMs"));
    const [, running, count] = find(1);
    if (count > 0) return running;
    const create = CreateJavaVM.from(this.#symbol(CREATE));
    const texts = vmOptions(settings);
    const args = InitArgs.holder({
      version: JNI_VERSION_10,
      count: texts.length,
      options: c.array(Option, texts.length).create(
        texts.map((text) => ({ text: encodeOption(text) })),
      ),
    });
    const [status, created] = withStackSizeKept(() => create(args));
    if (status === 0) return created;
    throw failure(
      `start the JVM with ${JSON.stringify(settings.options)}`,
      status,
    );
  }
}

function createThreadKey(destructor: Pointer): string {
  const key = tools.createThreadKey(destructor.address);
  if (key !== undefined) return String(key);
  throw new Error(
    "Cannot attach a thread to the JVM: the process has no thread-local key left",
  );
}

function encodeOption(option: string): Uint8Array<ArrayBuffer> {
  const bytes = tools.encodePath(option);
  if (bytes !== undefined) return bytes;
  throw new TypeError(
    `Cannot start the JVM: it reads options in the system's code page, which cannot spell ${
      JSON.stringify(option)
    }; use other characters`,
  );
}

function failure(action: string, status: number): Error {
  const reason = REASONS[status] ?? "it may have printed why";
  return new Error(`Cannot ${action}: JNI error ${status}; ${reason}`);
}
