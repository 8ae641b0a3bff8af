// Collects garbage while C uses memory that JS has dropped. Arguments: the fixture, and the case.
import { dlopen } from "../../../mod.ts";
import { collectGarbage } from "../../support/v8.ts";
import { openScribbler, SCRIBBLES, SIZE } from "./scribbler.ts";

const [path, name] = Deno.args;
const { gc } = globalThis as unknown as { gc(): void };
const lib = openScribbler(path);

async function finish(...calls: Promise<void>[]): Promise<void> {
  await collectGarbage();
  lib.await_pass();
  lib.stop();
  await Promise.all(calls);
}

function scribbleAndTransfer(): Promise<void> {
  const bytes = new Uint8Array(SIZE), call = lib.scribble(bytes, SIZE);
  bytes.buffer.transfer();
  return call;
}

const cases: Record<string, () => Promise<void>> = {
  disposed: () => finish(SCRIBBLES["disposed holder"](lib)),
  // The second call's hold would take over the first's.
  transferred: () =>
    finish(scribbleAndTransfer(), lib.scribble(new Uint8Array(1), 1)),
  async "taken over"() {
    const bytes = new Uint8Array(SIZE), other = openScribbler(path);
    const first = lib.scribble(bytes, SIZE);
    const second = other.scribble(new Uint8Array(1), 1);
    bytes.buffer.transfer();
    await finish(first, second);
  },
  async "first result"() {
    const { read } = dlopen(path, {
      read: {
        prototype: "int read_first_result(const char *(*)(int), int)",
        nonblocking: true,
      },
    }).symbols;
    const text = (i: number) => {
      if (i % 500 === 0) gc(), gc();
      return (i === 0 ? "a" : "b").repeat(3000);
    };
    console.log(await read(text, 2500));
  },
};
await cases[name]();
