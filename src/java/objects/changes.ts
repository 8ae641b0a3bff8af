/** For each argument, itself if it is a typed array that has changed, and else null. */
export type Changes = () => unknown[];

/** Notes the typed arrays among a callback's arguments; undefined if there are none. */
export function watchArrays(args: unknown[]): Changes | undefined {
  if (!args.some(ArrayBuffer.isView)) return undefined;
  const originals = args.map((arg) => bytesOf(arg)?.slice());
  return (): unknown[] =>
    args.map((arg, i) => differs(bytesOf(arg), originals[i]) ? arg : null);
}

/** Undefined too for an array that the callback has transferred away. */
function bytesOf(value: unknown): Uint8Array | undefined {
  return ArrayBuffer.isView(value) && value.byteLength > 0
    ? new Uint8Array(value.buffer)
    : undefined;
}

function differs(now?: Uint8Array, before?: Uint8Array): boolean {
  if (now === undefined || before === undefined) return false;
  for (let i = 0; i < now.length; i++) if (now[i] !== before[i]) return true;
  return false;
}
