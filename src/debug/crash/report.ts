/**
 * The text of a crash report: one sentence, the details, and the likely remedy.
 *
 * @module
 */

import { blockingCalls, nonblockingCalls, type WatchedCall } from "../calls.ts";
import { explainFault } from "../guards.ts";
import { format } from "../output.ts";
import { locationOf, userFrames, userFramesIn } from "../stack.ts";
import { CERTAINTY, type Crash, type Report } from "./native.ts";
import { isNullAccess, remedyFor } from "./remedy.ts";

/** The most calls to list when any of them may have crashed. */
const MAX_SUSPECTS = 5;

/** The calls that may have crashed. On this thread there is at most one. */
function findSuspects(crash: Crash): WatchedCall[] {
  if (crash.isOnThisThread) return blockingCalls.slice(-1);
  const running = [...nonblockingCalls];
  const named = running.filter((call) => isOnStack(call, crash));
  if (named.length > 0) return named;
  return [...running, ...blockingCalls.slice(-1)];
}

function isOnStack({ name }: WatchedCall, { frames }: Crash): boolean {
  return frames.some((frame) => frame.startsWith(`at ${name} (`));
}

/** Deno's own ops call the C library too, and reading the stack inside one may panic. */
function mayBeInOp({ frames }: Crash): boolean {
  return blockingCalls.length === 0 &&
    frames.every((frame) => /\((libc\.so|ld-musl|ucrtbase|ntdll)/.test(frame));
}

/** Several calls from one line of one function count as one. */
function distinct(calls: readonly WatchedCall[]): WatchedCall[] {
  const byLine = new Map<string, WatchedCall>();
  for (const call of calls) {
    const line = `${call.name} ${call.place}`;
    if (!byLine.has(line)) byLine.set(line, call);
  }
  return [...byLine.values()];
}

function whatHappened(crash: Crash): string {
  if (!isNullAccess(crash)) return `C ${crash.event}`;
  const event = crash.event.replace("an invalid", "a null");
  return `C ${event.replace("address", "pointer")}`;
}

function whereItHappened(
  crash: Crash,
  call: WatchedCall | undefined,
  jsFrames: readonly string[],
): string {
  const line = jsFrames.length > 0 ? ` at ${locationOf(jsFrames[0])}` : "";
  if (call === undefined) {
    return crash.isOnThisThread ? line : " on another thread";
  }
  if (crash.isOnThisThread) return ` in ${call.name}, called${line}`;
  if (!call.signature.nonblocking) {
    return ` on another thread, during ${call.name}, called${line}`;
  }
  return isOnStack(call, crash)
    ? ` in the nonblocking call of ${call.name}, started${line}`
    : ` on another thread, during the nonblocking call of ${call.name} started${line}`;
}

function section(title: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : [title, ...lines.map((line) => `  ${line}`)];
}

function describeFailure({ error }: { error: unknown }): string[] {
  const isError = error instanceof Error;
  return section("Before that, a callback threw:", [
    isError ? `${error.name}: ${error.message}` : Deno.inspect(error),
    ...userFramesIn(isError ? `${error.stack}` : "").map((at) => `  at ${at}`),
  ]);
}

/** Describes a crash from what this script or Worker knows. */
export function writeReport(crash: Crash): Report {
  const { address, signal, isOnThisThread } = crash;
  const suspects = distinct(findSuspects(crash));
  const call = suspects.length === 1 ? suspects[0] : undefined;
  const jsFrames = isOnThisThread && !mayBeInOp(crash)
    ? userFrames()
    : call?.place.frames ?? [];
  const guard = address === undefined ? undefined : explainFault(address);
  const failure = call?.failure;

  const what = guard?.headline.replace(/\.$/, "") ?? whatHappened(crash);
  const headline = `${what}${whereItHappened(crash, call, jsFrames)}.`;
  const details = [
    ...guard?.details ?? [],
    ...call === undefined ? [] : [`Declared as: ${call.declaration}`],
    address === undefined
      ? `Signal: ${signal}`
      : `Signal: ${signal} at address 0x${address.toString(16)}`,
    ...section("C stack:", crash.frames),
    ...section("JavaScript stack:", jsFrames.map((frame) => `at ${frame}`)),
    ...section(
      "Calls under way:",
      (call === undefined ? suspects : []).slice(0, MAX_SUSPECTS)
        .map(({ name, place }) => `${name}, started at ${place}`),
    ),
    ...failure === undefined ? [] : describeFailure(failure),
  ];
  const remedy = guard?.remedy ?? remedyFor(crash, call);
  const isCertain = isOnThisThread || guard !== undefined ||
    suspects.some((each) => isOnStack(each, crash));
  const doubtful = suspects.length > 0 ? CERTAINTY.likely : CERTAINTY.none;
  return {
    text: `Holdfast: ${format({ headline, details, remedy })}\n`,
    certainty: isCertain ? CERTAINTY.certain : doubtful,
  };
}
