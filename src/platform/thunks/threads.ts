// Loads native/thunks/threads.c, which says what each of its functions does.
import { host, hostName } from "../../abi/platform.ts";
import { nativeCode } from "../native_code.ts";
import { C_LIBRARY } from "../system_function.ts";
import { IMAGES } from "./images.ts";
import { bindByAddress, bindResident, viewMemory } from "./resident.ts";

const FUNCTIONS = {
  holdfast_microseconds: { parameters: [], result: "f64" },
  holdfast_group_open: { parameters: ["u64"], result: "pointer" },
  holdfast_group_prepare_wait: { parameters: ["pointer"], result: "void" },
  holdfast_group_started: { parameters: ["pointer"], result: "void" },
  holdfast_group_end: { type: "pointer" },
  holdfast_hold_open: { parameters: ["pointer"], result: "pointer" },
  holdfast_hold_take: { parameters: ["pointer", "f64"], result: "void" },
  holdfast_hold_seal: { parameters: ["pointer"], result: "void" },
  holdfast_queue_open: { parameters: ["pointer", "u64"], result: "pointer" },
  holdfast_queue_close: { parameters: ["pointer"], result: "void" },
  holdfast_queue_submit: {
    parameters: ["pointer", "u64", "u64"],
    result: "f64",
  },
  holdfast_queue_collect: { parameters: ["pointer", "u64"], result: "void" },
  holdfast_queue_poll: { parameters: ["pointer", "f64", "f64"], result: "f64" },
  holdfast_queue_watch: { parameters: ["pointer", "f64"], result: "void" },
  holdfast_alarm_set: {
    parameters: ["buffer", "u32", "u32"],
    result: "pointer",
  },
  holdfast_alarm_cancel: { parameters: ["pointer"], result: "void" },
  holdfast_system: { type: "pointer" },
} as const;

/** The functions of threads.c. */
export type Threads = Deno.DynamicLibrary<typeof FUNCTIONS>["symbols"];

/** The members of `holdfast_system` in their order, by the library that has them. */
function systemFunctions(): [library: string, names: string[]][] {
  if (host.os === "windows") {
    return [
      [C_LIBRARY, ["calloc", "free", "memcpy", "_write"]],
      ["kernel32.dll", [
        "AcquireSRWLockExclusive",
        "ReleaseSRWLockExclusive",
        "SleepConditionVariableSRW",
        "WakeAllConditionVariable",
        "SwitchToThread",
        "Sleep",
        "CloseHandle",
      ]],
      [C_LIBRARY, ["_beginthreadex"]],
      ["kernel32.dll", [
        "QueryPerformanceCounter",
        "QueryPerformanceFrequency",
      ]],
    ];
  }
  return [[host.os === "linux" ? "libpthread.so.0" : C_LIBRARY, [
    "calloc",
    "free",
    "memcpy",
    "write",
    "pthread_mutex_lock",
    "pthread_mutex_unlock",
    "pthread_cond_wait",
    "pthread_cond_broadcast",
    "sched_yield",
    "usleep",
    "pthread_detach",
    "pthread_create",
    "pthread_attr_init",
    "pthread_attr_setstacksize",
    "pthread_attr_destroy",
    "pthread_mutex_init",
    "pthread_mutex_destroy",
    "pthread_cond_init",
    "pthread_cond_destroy",
    "clock_gettime",
  ]]];
}

let library: string | undefined;
let threads: Threads | undefined;

/** Loads them on first use. This needs an unrestricted `--allow-ffi`, and throws if the system refuses. */
export function loadThreads(): Threads {
  if (threads !== undefined) return threads;
  library ??= nativeCode.install(IMAGES[hostName]!.threads);
  const symbols = bindResident(library, FUNCTIONS);
  const addresses = systemFunctions().flatMap(([file, names]) => {
    const table = names.map((name) => [name, { type: "pointer" }] as const);
    const found = bindResident(file, Object.fromEntries(table));
    return names.map((name) => Deno.UnsafePointer.value(found[name]));
  });
  // Every Worker writes the same.
  const system = Deno.UnsafePointer.value(symbols.holdfast_system);
  new BigUint64Array(viewMemory(system, 8 * addresses.length)).set(addresses);
  return threads = symbols;
}

type Sleeper = "holdfast_group_wait" | "holdfast_hold_wait";

type Sleep = (on: Deno.PointerObject, ...views: DataView[]) => Promise<void>;

/** The bound functions, by the number of views that they take. */
const sleeps: Record<Sleeper, Sleep[]> = {
  holdfast_group_wait: [],
  holdfast_hold_wait: [],
};

/**
 * Runs a function of threads.c that sleeps, on a thread of Deno's pool. C ignores
 * `views`, but Deno keeps their bytes until the function returns.
 */
export function sleepInPool(
  name: Sleeper,
  on: Deno.PointerObject,
  views: readonly DataView[],
): Promise<void> {
  // Each count needs a binding of its own, so round it up to a power of two.
  const count = views.length && 2 ** (32 - Math.clz32(views.length - 1));
  const sleep = sleeps[name][count] ??= bindByAddress(library!, {
    [name]: {
      parameters: ["pointer", ...new Array<"buffer">(count).fill("buffer")],
      result: "void",
      nonblocking: true,
    },
  })[name] as Sleep;
  return sleep(on, ...views, ...new Array(count - views.length).fill(null));
}
