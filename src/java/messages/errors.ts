// An exception crosses as the chain of its causes, outermost first.

import type { JavaValue } from "../api.ts";
import { ByReference } from "./encode.ts";
import { describe, handleOf } from "./handle.ts";
import { FULL_HEAP_REMEDY } from "../vm/jni.ts";
import { JavaError } from "../java_error.ts";
import { NO_HANDLE } from "./protocol.ts";

type LinkFromJava =
  | [kind: "TypeError" | "RangeError", message: string]
  | [kind: "js", thrown: unknown]
  | [
    kind: "java",
    throwable: JavaValue,
    className: string,
    message: string,
    stack: string,
  ];

type Frame = [name: string, file: string, line: number];

/** Java takes `object` if it is a Throwable, and else makes one of the rest. */
type LinkToJava = [
  object: unknown,
  thrown: ByReference,
  message: string,
  frames: Frame[],
];

const MAX_CAUSES = 32;

/** The frames by which a call gets from JNI to the program's method. */
const PLUMBING =
  /\b(holdfast\.(?!Request\.|Notification\.)|jdk\.internal\.reflect\.|java\.lang\.reflect\.(Method|Constructor)\.)/;

/** What to throw for a chain from Java. The JS stack starts at `entry`'s caller. */
export function errorFromJava(
  chain: unknown,
  entry: CallableFunction,
): unknown {
  let error: unknown;
  let options: ErrorOptions | undefined;
  let remedy = "";
  for (const link of (chain as LinkFromJava[]).toReversed()) {
    // A library may wrap the error in one of its own.
    if (isFullHeap(link)) remedy = `; ${FULL_HEAP_REMEDY}`;
    error = fromLink(link, remedy, options, entry);
    options = { cause: error };
  }
  return error;
}

function isFullHeap(link: LinkFromJava): boolean {
  return link[0] === "java" && link[2] === "java.lang.OutOfMemoryError" &&
    ["heap space", "GC overhead", "buffer memory"].some((words) =>
      link[3].includes(words)
    );
}

function fromLink(
  link: LinkFromJava,
  remedy: string,
  options: ErrorOptions | undefined,
  entry: CallableFunction,
): unknown {
  if (link[0] === "js") return link[1];
  if (link[0] !== "java") {
    const error = new (link[0] === "TypeError" ? TypeError : RangeError)(
      link[1],
    );
    Error.captureStackTrace(error, entry);
    return error;
  }
  const [, throwable, className, message, javaStack] = link;
  const details = { className, javaStack, throwable };
  const error = new JavaError(message + remedy, details, options);
  Error.captureStackTrace(error, entry);
  ifStackAllows(() => {
    const heading = `${error.name}: ${error.message}`;
    const jsFrames = error.stack!.slice(heading.length);
    const javaFrames = ownFrames(javaStack.slice(message.length));
    error.stack = heading + javaFrames + jsFrames;
  });
  return error;
}

/** The frames of a printed stack trace that come before any cause, in V8's style. */
function ownFrames(trace: string): string {
  const lines = /^(\r?\n\tat .*)*/.exec(trace)![0].split(/\r?\n\t/).slice(1);
  return lines.filter((line) => !PLUMBING.test(line))
    .map((line) => `\n    ${line}`).join("");
}

/** The chain for Java of what a callback threw. */
export function errorForJava(thrown: unknown): LinkToJava[] {
  const chain: LinkToJava[] = [];
  for (let link = thrown; chain.length < MAX_CAUSES;) {
    const object = link instanceof JavaError ? link.throwable : link;
    const inJava = handleOf(object) !== NO_HANDLE;
    chain.push([
      inJava ? object : null,
      new ByReference(link),
      messageOf(link),
      ifStackAllows(() => framesOf(link)) ?? [],
    ]);
    if (inJava || !(link instanceof Error) || link.cause === undefined) break;
    link = link.cause;
    if (chain.some(([, earlier]) => earlier.value === link)) break;
  }
  return chain;
}

function messageOf(thrown: unknown): string {
  if (thrown instanceof Error) return `${thrown.name}: ${thrown.message}`;
  return typeof thrown === "string" ? thrown : describe(thrown);
}

function framesOf(thrown: unknown): Frame[] {
  const stack = thrown instanceof Error ? String(thrown.stack) : "";
  return Array.from(
    stack.matchAll(/^ +at (?:(.+?) \()?(.+):(\d+):\d+\)?$/gm),
    ([, name = "<anonymous>", file, line]) => [name, file, Number(line) | 0],
  );
}

/** On a nearly full stack a regular expression throws, which must not replace the real error. */
function ifStackAllows<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}
