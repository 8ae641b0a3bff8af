/**
 * Generates the JS function for a signature: check the arguments, follow the
 * plan to C, and convert what comes back.
 *
 * @module
 */

import { shorten } from "../errors/brief.ts";
import { Code } from "../codegen/code.ts";
import { Site } from "../errors/site.ts";
import { adoptAddresses } from "../lifetime/fields.ts";
import { ownerAmong } from "../lifetime/lookup.ts";
import type { Block } from "../memory/block.ts";
import { emitAllocate } from "../types/accessors.ts";
import type { Place, Type } from "../types/model.ts";
import { ownedBlockOf } from "../types/owning.ts";
import { PointerTo } from "../types/pointers/pointer_type.ts";
import { RecordOf } from "../types/records/record.ts";
import { type DecodeContext, Scalar } from "../types/scalars/scalar.ts";
import { type Aliasing, findAliasing } from "./pointers_into_arguments.ts";
import {
  emitAtLeast,
  emitCountedText,
  emitLengthIn,
} from "./declared_lengths.ts";
import type { Owned } from "./directed.ts";
import {
  type Callee,
  emitBlocking,
  emitCalleeCheck,
  emitNonblocking,
  type Scope,
} from "./invoke.ts";
import { emitOnThread } from "./threads/emit_call.ts";
import { callHooks } from "./hooks.ts";
import { Lending } from "./lending.ts";
import { asLength } from "./lengths.ts";
import { isDenoScalar } from "./lower.ts";
import { emitOperand, keeperOf, type Operand } from "./operand.ts";
import { emitParts } from "./structs_as_numbers.ts";
import { type CallPlan, planCall } from "./plan.ts";
import { emitFrameCall } from "./routes/frame_route.ts";
import type {
  CallOutcome,
  OutgoingCall,
  SymbolBinder,
} from "./routes/route.ts";
import { emitSlotCall } from "./routes/slot_route.ts";
import { type CheckedSignature, withUnwindDefault } from "./signature.ts";
import { emitBufferHolds } from "./transferred_buffers.ts";
import { TERMINATOR } from "./variadic/extra_types.ts";
import { Workspace } from "./workspace.ts";

/** A generated function. */
export type Wrapper = (...args: unknown[]) => unknown;

/**
 * Makes the wrapper of one function. `owner` stands for its library or callback,
 * and `target` for its code. `locate` is called only if the plan needs an address.
 */
export type WrapperFactory = (
  owner: Block,
  target: Block,
  locate: () => bigint,
) => Wrapper;

/** What a wrapper depends on besides the signature. */
export interface WrapperOptions {
  /** The function's name in errors and stack traces. */
  readonly name: string;
  readonly portable: boolean;
  /** The library's default, for this function and for those that it returns. */
  readonly unwind?: boolean;
  /** Given for an exported symbol. */
  readonly bindSymbol?: SymbolBinder;
}

/** Generates the factory of the wrappers of one signature. */
export function compileWrapper(
  signature: CheckedSignature,
  options: WrapperOptions,
): WrapperFactory {
  const factory = writeWrapper(signature, options).run<WrapperFactory>("call");
  const { wrap } = callHooks;
  if (wrap === undefined) return factory;
  return (...callee): Wrapper =>
    wrap(factory(...callee), options.name, signature);
}

/** The code of {@linkcode compileWrapper}; it prints as its source. */
export function writeWrapper(
  signature: CheckedSignature,
  options: WrapperOptions,
): Code {
  signature = withTerminator(withUnwindDefault(signature, options.unwind));
  const plan = planCall(signature, {
    action: `declare ${options.name}`,
    exported: options.bindSymbol !== undefined,
    portable: options.portable,
  });
  const code = new Code();
  const name = code.constant(options.name, "name");
  const values = signature.parameters.map(({ type, directed }) =>
    directed?.direction === "out" || type === TERMINATOR
      ? undefined
      : code.name("argument")
  );
  const list = values.filter((value) => value !== undefined).join(
    ", ",
  );
  const [owner, target, address, byPointer] = [
    "owner",
    "target",
    "address",
    "byPointer",
  ]
    .map((hint) => code.name(hint));
  const callee = { owner, target, address, byPointer };
  code.block(`return function bind(${owner}, ${target}, locate)`, () => {
    if (plan.route !== "symbol") code.line(`const ${address} = locate();`);
    if (plan.route === "portable") code.line(`let ${byPointer};`);
    code.block(
      `return { ${signature.nonblocking ? "async " : ""}[${name}](${list})`,
      () => new Body(code, signature, options, callee, values).emit(plan),
      `} }[${name}];`,
    );
  }, "};");
  return code;
}

/** One NULL follows the last extra. It harms no function, and ends the lists of many. */
function withTerminator(signature: CheckedSignature): CheckedSignature {
  if (signature.fixedCount === undefined) return signature;
  const parameters = [...signature.parameters, { type: TERMINATOR }];
  return { ...signature, parameters };
}

/** Whether an argument may be, or point to, something with pointer fields. */
function mayHaveFields(type: Type): boolean {
  if (!(type instanceof Scalar)) return type.holdsPointers;
  return type instanceof PointerTo &&
    (type.target.holdsPointers || type.target.representation === "void");
}

function readingMayThrow(
  { parameters, result, owned, resultLength }: CheckedSignature,
): boolean {
  if (resultLength !== undefined) return true;
  const outs = parameters.flatMap(({ directed }) => directed ?? []);
  return [{ type: result, owned }, ...outs].some(({ type, owned }) =>
    owned !== undefined || type instanceof Scalar && type.decodeMayThrow
  );
}

/** The statements of one wrapper. */
class Body {
  readonly #action: string;
  readonly #aliasing: Aliasing;
  readonly #workspace: Workspace;
  readonly #operands: Operand[] = [];
  #resultPlace: Place | undefined;
  #scope: Scope | undefined;

  constructor(
    readonly code: Code,
    readonly signature: CheckedSignature,
    readonly options: WrapperOptions,
    readonly callee: Callee,
    readonly values: readonly (string | undefined)[],
  ) {
    this.#action = `call ${options.name}`;
    this.#aliasing = findAliasing(signature);
    this.#workspace = new Workspace(code, {
      nonblocking: signature.nonblocking,
      portable: options.portable,
      textEscapes: this.#aliasing.text,
      callsBack: signature.parameters.some(({ type }) =>
        type instanceof Scalar && type.isFunction
      ),
    });
  }

  emit(plan: CallPlan): void {
    const { code, signature, options, callee } = this;
    const site = new Site(this.#action, "the function");
    if (signature.fixedCount !== undefined) this.#emitCountCheck();
    this.#emitOperands(plan);
    emitCalleeCheck(code, callee, options.bindSymbol !== undefined, site);
    const lending = this.#emitLending();
    const { result } = signature;
    if (result.shape !== undefined && !isDenoScalar(result)) {
      this.#resultPlace = emitAllocate(code, "result", result);
    }
    const outgoing: OutgoingCall = {
      code,
      signature,
      callee,
      operands: this.#operands,
      workspace: this.#workspace,
      resultPlace: this.#resultPlace,
      bindSymbol: options.bindSymbol,
      invoke: (...args): string => this.#emitInvoke(...args),
    };
    const outcome = plan.route === "frame"
      ? emitFrameCall(outgoing, plan.assignment)
      : emitSlotCall(outgoing, plan, this.#action);
    // Adoption may drop the old target of a field, which the result points into.
    const owner = this.#emitResultOwner(outcome.raw);
    this.#emitAdoption();
    lending.finish(this.#resultPlace?.block);
    const value = this.#emitResults(outcome, {
      owner,
      owners: lending.ofResult,
    });
    const mayThrow = signature.unwind || readingMayThrow(signature);
    if (this.#scope === undefined) code.line(`return ${value};`);
    else this.#scope.close(value, mayThrow, this.#workspace.release);
    this.#workspace.close(site);
  }

  /** Extras without types would be dropped, and C would read rubbish for them. */
  #emitCountCheck(): void {
    const count = this.values.filter((v) => v !== undefined).length;
    const message = this.code.constant(
      `Cannot ${
        shorten(this.#action)
      }: it was given more than the ${count} arguments that have a type; name them all in .with(...), or call the function without it`,
      "message",
    );
    this.code.line(
      `if (arguments.length > ${count}) throw new TypeError(${message});`,
    );
  }

  #emitOperands(plan: CallPlan): void {
    const { parameters } = this.signature;
    const { code, values } = this, workspace = this.#workspace;
    const sites = parameters.map((_, i) => this.#siteOf(i));
    const lengths = parameters.map((_, i) =>
      asLength(parameters[i + 1], values[i + 1])
    );
    const emit = (i: number, value: string | undefined): void => {
      const { type } = parameters[i];
      this.#operands[i] = emitParts(code, plan, i, type, value!, sites[i]) ??
        emitOperand(
          code,
          parameters[i],
          value,
          sites[i],
          workspace,
          lengths[i],
        );
    };
    // Getters in a plain object can dispose anything, so addresses are taken last.
    const scalars = new Map<number, string | undefined>();
    parameters.forEach(({ type, directed }, i) => {
      const given = directed?.type ?? type;
      if (!(given instanceof Scalar)) return emit(i, values[i]);
      if (directed) return void scalars.set(i, values[i]);
      const value = values[i]!, site = sites[i];
      const literal = given.emitLiteral(
        code,
        value,
        site,
        workspace,
        lengths[i],
      );
      scalars.set(i, emitAtLeast(code, parameters[i], value, literal, site));
    });
    scalars.forEach((value, i) => emit(i, value));
  }

  #emitLending(): Lending {
    const { code, signature, values } = this;
    const lending = new Lending(code, signature, this.#operands, values);
    if (!signature.nonblocking || lending.owners === undefined) return lending;
    code.block(`if (${lending.owners} !== null)`, () => {
      this.#workspace.keep(lending.owners!);
    });
    // C gets a copy of a struct without pointers, but its release must still wait.
    this.#operands.forEach((operand, i) => {
      if (!(operand.type instanceof RecordOf) || operand.block) return;
      const block = code.define("block", code.call(ownedBlockOf, values[i]!));
      this.#operands[i] = { ...operand, block };
    });
    return lending;
  }

  #siteOf(index: number): Site {
    const { type, directed, name } = this.signature.parameters[index];
    const position = this.values.slice(0, index + 1).filter(Boolean).length;
    const subject = this.values[index] === undefined
      ? `out-parameter ${index + 1}`
      : `argument ${position}`;
    const named = name === undefined ? subject : `${subject} "${name}"`;
    const site = new Site(this.#action, named, directed?.type ?? type);
    site.temporary = directed === undefined;
    return site;
  }

  #emitInvoke(
    ...[bind, definition, args, around, blocks = []]: Parameters<
      OutgoingCall["invoke"]
    >
  ): string {
    const { code, signature } = this, workspace = this.#workspace;
    const keepers = [
      ...this.#operands.map(keeperOf),
      this.#resultPlace?.block,
      workspace.ownBlock,
      ...blocks,
    ].filter((keeper): keeper is string => keeper !== undefined);
    const invocation = { bind, definition, args, keepers, ...around };
    if (signature.nonblocking) {
      emitBufferHolds(code, workspace.pending, keepers);
    }
    if (signature.thread !== undefined) {
      return emitOnThread(
        code,
        invocation,
        this.callee,
        workspace.pending,
        signature.thread,
        this.#action,
      );
    }
    const exposed = this.#operands.filter(({ type }) => mayHaveFields(type))
      .flatMap((operand) => keeperOf(operand) ?? []);
    if (signature.nonblocking) {
      const { pending } = workspace, hasFields = exposed.length > 0;
      return emitNonblocking(code, invocation, this.callee, pending, hasFields);
    }
    this.#scope = emitBlocking(code, invocation, exposed, this.#operands);
    return this.#scope.returned;
  }

  #sources(): string {
    const keepers = this.#aliasing.sources.map((i) =>
      keeperOf(this.#operands[i]) ?? "null"
    );
    return `[${keepers.join(", ")}]`;
  }

  #emitResultOwner(raw: string | undefined): string | undefined {
    const { code } = this;
    const aliases = this.signature.result instanceof PointerTo &&
      this.#aliasing.result.length > 0;
    if (!aliases) return undefined;
    return code.define("owner", code.call(ownerAmong, raw!, this.#sources()));
  }

  #emitAdoption(): void {
    const { code } = this, { sinks, result } = this.#aliasing;
    const pair = (keeper: string, offsets: readonly number[]): string =>
      `[${keeper}, ${code.constant(offsets, "offsets")}]`;
    const pairs = [...sinks].map(([i, offsets]) =>
      pair(this.#operands[i].keeper ?? this.#operands[i].block!, offsets)
    );
    if (this.#resultPlace !== undefined && result.length > 0) {
      pairs.push(pair(this.#resultPlace.block, result));
    }
    if (pairs.length === 0) return;
    code.line(
      `${code.call(adoptAddresses, `[${pairs.join(", ")}]`, this.#sources())};`,
    );
  }

  /** Reads all results, and gives an expression that only puts them together. */
  #emitResults({ raw, errno }: CallOutcome, origin: DecodeContext): string {
    const { code, signature } = this;
    const keep = (value: string, owned: Owned | undefined): string =>
      code.define(
        "value",
        owned ? `${code.constant(owned, "owned")}.take(${value})` : value,
      );
    const result = this.#decodeResult(raw, origin);
    const values = result === undefined ? [] : [keep(result, signature.owned)];
    signature.parameters.forEach(({ directed }, i) => {
      if (directed === undefined) return;
      const place = this.#operands[i].storage!;
      const { portable, unwind } = this.options, { type } = directed;
      const read = unwind && type instanceof Scalar && type.isFunction
        ? type.emitDecode(
          code,
          code.define("raw", type.emitLoad(code, place.view, place.offset)),
          this.#siteOf(i),
          { callee: this.callee.owner, portable, unwind },
        )
        : type.emitRead(code, place, this.#siteOf(i));
      values.push(keep(read, directed.owned));
    });
    const hasOuts = signature.parameters.some((p) => !!p.directed);
    const value = hasOuts ? `[${values.join(", ")}]` : values[0] ?? "undefined";
    return errno === undefined ? value : `{ value: ${value}, errno: ${errno} }`;
  }

  #decodeResult(
    raw: string | undefined,
    origin: DecodeContext,
  ): string | undefined {
    const { code } = this, { result } = this.signature;
    if (result.shape === undefined) return undefined;
    const site = new Site(this.#action, "the result", result);
    if (!isDenoScalar(result)) {
      return result.emitRead(code, this.#resultPlace!, site);
    }
    const decoded = result.emitDecode(code, raw!, site, {
      ...origin,
      callee: this.callee.owner,
      portable: this.options.portable,
      unwind: this.options.unwind,
    });
    const index = this.signature.resultLength;
    if (index === undefined) return decoded;
    const { directed } = this.signature.parameters[index];
    const length =
      directed?.type.emitRead(code, this.#operands[index].storage!, site) ??
        emitLengthIn(this.values[index]!);
    return emitCountedText(code, raw!, length, decoded);
  }
}
