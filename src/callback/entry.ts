/**
 * Generates the JS side of a callback: convert C's arguments, run the handler,
 * check its result, and let no exception reach C.
 *
 * @module
 */

import type { Assignment, Passing } from "../abi/classify.ts";
import { host } from "../abi/platform.ts";
import type { PortableSlot } from "../abi/portable.ts";
import { firstExtra } from "../abi/va_list.ts";
import { blocking } from "../lifetime/calls.ts";
import { locateForeign, offsetIn, windowAt } from "../memory/foreign.ts";
import { Site } from "../errors/site.ts";
import { FRAME } from "../platform/thunks/frame.ts";
import { emitAllocate, emitPrepare } from "../types/accessors.ts";
import { Code } from "../codegen/code.ts";
import type { Place, Type } from "../types/model.ts";
import { Text } from "../types/pointers/string.ts";
import { load, Scalar } from "../types/scalars/scalar.ts";
import type { Receiver } from "./dispatch.ts";
import type { CallbackSlot } from "./slot.ts";
import { requireStack } from "./stack.ts";
import { piecesOf, Registers } from "../call/routes/frame_registers.ts";
import { emitAggregate, type Operand } from "../call/operand.ts";
import { callHooks } from "../call/hooks.ts";
import { isDenoScalar } from "../call/lower.ts";
import { shapesOf, type SlotPlan } from "../call/plan.ts";
import { VaList, VaListParameter } from "../call/va_list.ts";
import { startExtras } from "./extras.ts";
import { type CheckedSignature, checkSignature } from "../call/signature.ts";
import {
  definitionOf,
  emitFromSlot,
  emitToSlot,
} from "../call/routes/slots.ts";
import {
  emitCopy,
  emitZero,
  type RawPlace,
  shifted,
} from "../call/routes/transfer.ts";

/** From this many nested calls on, the recursion may be endless. */
const DEEP = 16;

/** What the two kinds of entry have in common. */
class Entry {
  readonly code = new Code();
  /** The identifier of the `CallbackSlot`, which the entry must declare. */
  readonly slot = this.code.name("slot");
  readonly #handler = this.code.name("handler");

  /** @param action Starts errors, as in `run the callback int (*)(int)`. */
  constructor(
    readonly signature: CheckedSignature,
    readonly action: string,
    readonly portable: boolean,
  ) {}

  /** Runs `body` as JS on top of C. */
  emitGuarded(body: () => void): void {
    const { code, slot } = this;
    const depth = `${code.constant(blocking, "blocking")}.depth`;
    code.block("try", () => {
      code.line(`const ${this.#handler} = ${slot}.handler;`);
      code.line(
        `if (${depth} === 0) ${slot}.enteredFromThread();`,
        `else if (${depth} > ${DEEP}) ${code.call(requireStack)};`,
      );
      body();
    }, "} catch (error) {");
    code.line(`  ${slot}.fail(error);`, "}");
  }

  /** The JS value of a scalar argument. */
  decode(index: number, raw: string): string {
    const type = this.signature.parameters[index].type as Scalar;
    const { code, portable } = this;
    const site = this.#siteOf(index);
    return code.define("value", type.emitDecode(code, raw, site, { portable }));
  }

  /** The JS value of an argument that `gather` copies to new memory. */
  copy(index: number, gather: (to: RawPlace, type: Type) => void): string {
    const { code } = this, { type } = this.signature.parameters[index];
    const place = emitAllocate(code, "copy", type);
    gather(place, type);
    return code.define(
      "value",
      type.emitRead(code, place, this.#siteOf(index)),
    );
  }

  /** Calls the handler; gives its checked result unless that is void. */
  emitHandler(args: string[]): Operand | undefined {
    const { code } = this, type = this.signature.result;
    const value = this.#emitCall(args);
    if (type.shape === undefined) return undefined;
    const site = new Site(this.action, "the result", type);
    const operand = type instanceof Text
      ? { type, ...type.emitResult(code, value, site) }
      : type instanceof Scalar
      ? { type, ...type.emitAccept(code, value, site) }
      : emitAggregate(code, type, value, site);
    if (operand.block !== undefined) {
      const at = code.constant(site, "site");
      code.line(`${this.slot}.keep(${operand.block}, ${at});`);
    }
    return operand;
  }

  /** C's memory at the address that is stored in `word`. */
  follow(word: RawPlace, size: number): RawPlace {
    const { code } = this;
    const address = load("u64", word.view, word.offset);
    const at = code.define("at", code.call(locateForeign, address, size));
    const site = code.constant(new Site(this.action, "C's stack"), "site");
    const view = code.define("view", `${at}.block.prepare(${site})`);
    return { view, offset: `${at}.offset` };
  }

  /** Calls the handler, and then ends the lists that it was given. */
  #emitCall(args: string[]): string {
    const { code } = this, { parameters } = this.signature;
    const { runCallback } = callHooks;
    const call = runCallback === undefined
      ? `${this.#handler}(${args.join(", ")})`
      : code.call(
        runCallback,
        this.#handler,
        ...args,
      );
    const ends = args.filter((_, i) =>
      i === parameters.length || parameters[i].type instanceof VaListParameter
    ).map((list) => `${code.call(VaList.end, list)};`);
    if (ends.length === 0) return code.define("returned", call);
    const returned = code.variable("returned"), start = code.position;
    code.line(`${returned} = ${call};`);
    code.enclose(start, [], ends);
    return returned;
  }

  #siteOf(index: number): Site {
    const { type } = this.signature.parameters[index];
    return new Site(this.action, `argument ${index + 1}`, type);
  }
}

/** Generates the function that the stubs of one signature lead to. */
export function compileFrameEntry(
  signature: CheckedSignature,
  assignment: Assignment,
  slots: readonly CallbackSlot[],
  action: string,
): Receiver["enter"] {
  const entry = new Entry(signature, action, false), { code } = entry;
  code.block("return function enter(id, high, low)", () => {
    code.line(`const ${entry.slot} = ${code.constant(slots, "slots")}[id];`);
    entry.emitGuarded(() => {
      code.line(`const window = ${code.call(windowAt, "high", "low")};`);
      emitPrepare(code, "window", new Site(action, "C's stack"));
      code.line(
        `const view = window.view, frame = ${
          code.call(offsetIn, "window", "low")
        };`,
      );
      emitFrameEntry(entry, assignment, {
        block: "window",
        view: "view",
        offset: "frame",
      });
    });
  }, "};");
  return code.run("callback");
}

/** Generates an entry for any signature, which runs `slot` with no arguments. */
export function compileLateEntry(slot: CallbackSlot): () => void {
  const action = "run a callback";
  const signature = checkSignature({ parameters: [], result: "void" }, action);
  const entry = new Entry(signature, action, false), { code } = entry;
  code.block("return function late()", () => {
    code.line(`const ${entry.slot} = ${code.constant(slot, "retired")};`);
    entry.emitGuarded(() => entry.emitHandler([]));
  }, "};");
  return code.run("callback");
}

function emitFrameEntry(
  entry: Entry,
  assignment: Assignment,
  frame: Place,
): void {
  const { code, signature } = entry;
  const registers = new Registers(frame, "arguments");
  const results = new Registers(frame, "result");
  const resultMemory = assignment.result.kind === "memory"
    ? emitResultMemory(entry, frame, results)
    : undefined;
  const stack = assignment.stackSize > 0
    ? entry.follow(shifted(frame, FRAME.target), assignment.stackSize)
    : undefined;
  const wordAt = (location: Passing): RawPlace =>
    location.kind === "stack"
      ? shifted(stack!, location.offset)
      : registers.of(piecesOf(location)[0]);
  const args = assignment.parameters.map((location, i) => {
    const { type } = signature.parameters[i];
    if (isDenoScalar(type)) {
      const { view, offset } = wordAt(location);
      return entry.decode(
        i,
        code.define("raw", type.emitLoad(code, view, offset)),
      );
    }
    return entry.copy(i, (to, { size }) => {
      if (location.kind === "registers") {
        return registers.emitGather(code, location.pieces, to);
      }
      const from = location.kind === "reference"
        ? entry.follow(wordAt(location.at), size)
        : wordAt(location);
      emitCopy(code, to, from, size);
    });
  });
  if (signature.fixedCount !== undefined) args.push(emitExtras(entry, frame));
  const result = entry.emitHandler(args);
  if (result === undefined) return;
  if (resultMemory !== undefined) {
    return emitCopy(code, resultMemory, result.bytes!, result.type.size);
  }
  const spare = (): RawPlace =>
    emitAllocate(code, "spare", { size: 16, align: 16 });
  results.emitPut(code, result, piecesOf(assignment.result), spare);
}

function emitExtras({ code, signature, action }: Entry, frame: Place): string {
  const first = code.constant(
    firstExtra(host, ...shapesOf(signature)),
    "first",
  );
  const site = code.constant(new Site(action, "C's stack"), "site");
  return code.define(
    "extras",
    code.call(startExtras, frame.block, frame.offset, first, site),
  );
}

/** Zeroes the memory that C gave for the result, in case the handler throws. */
function emitResultMemory(
  entry: Entry,
  frame: RawPlace,
  results: Registers,
): RawPlace {
  const { code } = entry, { size } = entry.signature.result;
  const x86 = host.arch === "x86_64";
  const word = shifted(frame, x86 ? FRAME.integers : FRAME.indirectResult);
  if (x86) emitCopy(code, results.of({ bank: "integer", index: 0 }), word, 8);
  const memory = entry.follow(word, size);
  emitZero(code, memory, size);
  return memory;
}

/** Generates the maker of the function that one `Deno.UnsafeCallback` runs. */
export function compilePortableEntry(
  signature: CheckedSignature,
  plan: SlotPlan,
  callbacks: readonly CallbackSlot[],
  action: string,
): (id: number) => (...args: unknown[]) => unknown {
  const entry = new Entry(signature, action, true), { code } = entry;
  const slots = plan.parameters as PortableSlot[];
  const raws = slots.map(() => code.name("raw"));
  const zero = zeroFor(definitionOf(plan, signature).result, plan.result);
  code.block(
    `return (id) => function enter(${raws.join(", ")})`,
    () => {
      code.line(
        `const ${entry.slot} = ${code.constant(callbacks, "slots")}[id];`,
      );
      entry.emitGuarded(() => {
        const args = signature.parameters.map(({ type }, i) => {
          const at = slots.findIndex((slot) =>
            slot.as !== "padding" && slot.source === i
          );
          const slot = slots[at];
          if (slot?.as === "scalar") return entry.decode(i, raws[at]);
          return entry.copy(i, (to) => {
            if (slot?.as === "bytes") {
              emitFromSlot(code, slot, raws[at], type, to);
            }
          });
        });
        const result = entry.emitHandler(args);
        if (plan.result === null) return;
        code.line(`return ${emitToSlot(code, plan.result, [result!])};`);
      });
      code.line(`return ${code.constant(zero, "zero")};`);
    },
    "};",
  );
  return code.run("callback");
}

function zeroFor(
  type: Deno.NativeResultType,
  slot: PortableSlot | null,
): unknown {
  if (slot?.as === "bytes" && typeof type !== "string") {
    return new Uint8Array(slot.size);
  }
  // Deno turns this into the zero of every other type.
  return 0;
}
