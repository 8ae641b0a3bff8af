// The library in native/fixtures/endings.c.
import { c, dlopen } from "../../../mod.ts";
import { fixture } from "../../support/native.ts";

export const Question = c.fn({ parameters: [], result: c.int });
const Large = c.struct("Large", { words: c.array(c.int64, 8) });
export const MakeLarge = c.fn({ parameters: [], result: Large });

export const library = dlopen(fixture("endings"), {
  countBusy: "int count_busy(void)",
  countRun: "int count_run(void)",
  countAnswers: "int count_answers(void)",
  hurry: "void hurry(void)",
  quit: "void quit(int)",
  quitAtOnce: "void quit_at_once(int)",
  workBehind: "void work_behind(void *, size_t)",
  work: "void work(void *, size_t)",
  makeObject: "void *make_object(void)",
  releaseObject: "void release_object(void *)",
  keepAsking: "void keep_asking(Question)",
  startAsking: "void start_asking(Question)",
  join: "void join(void)",
  askInAtexit: "void ask_in_atexit(Question)",
  askInDestructor: "void ask_in_destructor(Question)",
  joinInAtexit: "void join_in_atexit(void)",
  joinInDestructor: "void join_in_destructor(void)",
  isZeroed: "int is_zeroed(MakeLarge)",
  sleepFor: "void sleep_for(int)",
  pollUntilIdle: "void poll_until_idle(void)",
}, { types: { Question, MakeLarge } });

export const lib = library.symbols;

export const pause = (ms: number) =>
  new Promise((resolve) => setTimeout(resolve, ms));

/** Lets the event loop run until `condition` holds. */
export async function until(condition: () => boolean) {
  while (!condition()) await pause(2);
}

/** Holds the event loop up, so that a thread that calls back has to wait. */
export function block(ms = 20) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}

/** Starts a thread that calls `ask` until it gets zero, and waits for its first answers. */
export async function startAsking(ask = Question.callback(() => 1)) {
  const before = lib.countAnswers();
  lib.startAsking(ask);
  await until(() => lib.countAnswers() > before + 2);
}
