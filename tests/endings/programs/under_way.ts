// The rows of the table: each function leaves something under way in C.
import { c, NativeThread } from "../../../mod.ts";
import { lib, library, Question, startAsking, until } from "./library.ts";

/** Large enough to be unmapped when it is freed, so that a late write is a crash. */
const SIZE = 1 << 26;

type Flags = { nonblocking: true } | { thread: NativeThread };

const started = () => until(() => lib.countBusy() > 0);

let callsAreWanted = true;

/** A script that reaches its end waits for its calls, so they must finish. */
export function letCallsFinish() {
  callsAreWanted = false;
  lib.hurry();
}

function work(flags: Flags) {
  library.variant("work", flags)(c.array(c.uint8, SIZE).holder(), SIZE);
  return started();
}

/** The memory is two pointers away from the argument. */
function workBehindFields(flags: Flags) {
  const bytes = c.array(c.uint8, SIZE).holder();
  const outer = c.pointer.holder(c.pointer.holder(bytes));
  library.variant("workBehind", flags)(outer, SIZE);
  return started();
}

function keepAsking(flags: Flags) {
  library.variant("keepAsking", flags)(() => Number(callsAreWanted));
  return until(() => lib.countAnswers() > 2);
}

function release(flags: Flags) {
  using object = lib.makeObject()!.autoRelease(lib.releaseObject);
  library.variant("work", flags)(object, 64);
  return started();
}

const nonblocking = { nonblocking: true } as const;
const onThread = () => ({ thread: new NativeThread() });

export const UNDER_WAY = {
  "a nonblocking call": () => work(nonblocking),
  "a nonblocking call on what fields point to": () =>
    workBehindFields(nonblocking),
  "a nonblocking call that waits in a callback": () => keepAsking(nonblocking),
  "a NativeThread's call": () => work(onThread()),
  "a NativeThread's call that waits in a callback": () =>
    keepAsking(onThread()),
  "a library's thread that waits in a callback": () => startAsking(),
  "an atexit handler that calls back": () =>
    lib.askInAtexit(Question.callback(() => 1)),
  "a destructor that calls back": () =>
    lib.askInDestructor(Question.callback(() => 1)),
  async "an atexit handler that joins a waiting thread"() {
    await startAsking();
    lib.joinInAtexit();
  },
  async "a destructor that joins a waiting thread"() {
    await startAsking();
    lib.joinInDestructor();
  },
  "a release that waits for a nonblocking call": () => release(nonblocking),
  "a release that waits for a NativeThread": () => release(onThread()),
};

export type UnderWay = keyof typeof UNDER_WAY;
