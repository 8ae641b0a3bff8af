// Every way of making one call through the public API, with every value checked on both sides.
import { c, dlopen } from "../../mod.ts";
import { host } from "../../src/abi/platform.ts";
import { planPortable } from "../../src/abi/portable.ts";
import { coldAndHot } from "../support/v8.ts";
import {
  CRT_DISTANCE,
  errnoOf,
  extrasForm,
  firstPassedOn,
} from "./c_source.ts";
import { shapeOf } from "./c_types.ts";
import {
  descriptorOf,
  type Dynamic,
  plainArgument,
  verify,
  viewArgument,
} from "./js_values.ts";
import { promoted, type Signature } from "./signatures.ts";

/** What the C side has seen. It is asked through Deno alone. */
export interface Witness {
  /** Whether a NaN may have any bits, as one from a plain object may. */
  allowAnyNan(allow: boolean): void;
  /** Throws unless `direct` has run this often since last time, and C saw no wrong value. */
  confirm(calls: number): void;
}

/** One signature on one path. */
export interface Trial {
  readonly signature: Signature;
  readonly library: string;
  readonly portable: boolean;
  readonly witness: Witness;
}

/** A way of calling. */
export interface Way {
  readonly variadic?: boolean;
  readonly callback?: boolean;
  /** Whether the portable path refuses it whatever the signature. */
  readonly needsThunks?: boolean;
  /** Whether it is this way's turn; left out if it always is. */
  suits?(signature: Signature): boolean;
  /** Whether it passes nothing but addresses, so that no path may refuse it. */
  readonly neverRefused?: boolean;
  /** Declares what it needs, which is when a refusal is due, and returns the rest of its work. */
  declare(
    trial: Trial,
    open: (entry: object) => Dynamic,
  ): (hot: boolean) => void | Promise<void>;
}

function definition({ parameters, result }: Signature): Dynamic {
  return {
    parameters: parameters.map(({ type }) => descriptorOf(type)),
    result: descriptorOf(result?.type),
  };
}

/** Calls with views and with plain objects. `unwrap` checks and removes what wraps the result. */
function callEachWay(
  { signature, witness }: Trial,
  fn: Dynamic,
  hot: boolean,
  unwrap: (returned: Dynamic) => unknown,
): void {
  const views = signature.parameters.map(viewArgument);
  const plain = signature.parameters.map((value) => plainArgument(value));
  const results: unknown[] = [];
  function next(): unknown[] {
    const exact = results.length % 2 === 0;
    witness.allowAnyNan(!exact);
    return exact ? views : plain;
  }
  // Like a user's, this call site has one callee and no spread, so that V8 can inline the call.
  const call = new Function(
    "fn",
    "next",
    "results",
    `return function site${sites++}() {
    const args = next();
    results.push(fn(${views.map((_, i) => `args[${i}]`)}));
  };`,
  )(fn, next, results);
  repeat(call, fn, hot);
  witness.confirm(results.length);
  // Reading them only now shows that no result shares its memory with a later call.
  for (const result of results) {
    verify("result", unwrap(result), signature.result);
  }
  views.forEach((view, i) => {
    if (signature.parameters[i].type.kind === "record") {
      verify(`the caller's a${i}`, view, signature.parameters[i]);
    }
  });
}

/** Keeps V8 from sharing one call site's feedback with another of the same text. */
let sites = 0;

/** `call` alternates between two forms of its values; each gets a turn cold and, if asked, hot. */
function repeat(call: () => void, fn: Dynamic, hot: boolean): void {
  if (hot) coldAndHot(call, fn);
  else call();
  call();
}

async function callNonblocking(
  { signature, witness }: Trial,
  fn: Dynamic,
  unwrap: (returned: Dynamic) => unknown,
): Promise<void> {
  for (const exact of [true, false]) {
    witness.allowAnyNan(!exact);
    const returned = await fn(
      ...signature.parameters.map((value) =>
        exact ? viewArgument(value) : plainArgument(value)
      ),
    );
    witness.confirm(1);
    verify("result", unwrap(returned), signature.result);
  }
}

function namingExtras(fn: Dynamic, types: Dynamic[]): Dynamic {
  return fn.with(...types);
}

function castingExtras(fn: Dynamic, types: Dynamic[]): Dynamic {
  // What the platform refuses must be refused now, as for the other ways.
  fn.with(...types);
  return (...args: unknown[]) =>
    fn(
      ...args.slice(0, fn.length),
      ...types.map((type, i) => c.cast(type, args[fn.length + i])),
    );
}

function calling(
  {
    variadic = false,
    errno = false as boolean | "crt",
    nonblocking = false,
    pointer = false,
    casts = false,
  },
): Way {
  return {
    variadic,
    needsThunks: errno !== false && nonblocking,
    declare(trial, open) {
      const { seed, fixedCount } = trial.signature;
      const { parameters, result } = definition(trial.signature);
      const flags = { errno, nonblocking };
      const fn = pointer
        ? open({
          name: `pointer${seed}`,
          parameters: [],
          result: c.fn({ parameters, result, ...flags }),
        })()
        : variadic
        ? (casts ? castingExtras : namingExtras)(
          open({
            name: `variadic${seed}`,
            parameters: parameters.slice(0, fixedCount),
            result,
            variadic,
            ...flags,
          }),
          parameters.slice(fixedCount),
        )
        : open({ name: `direct${seed}`, parameters, result, ...flags });

      function unwrap(returned: Dynamic): unknown {
        if (!errno) return returned;
        const expected = errnoOf(trial.signature) +
          (errno === "crt" ? CRT_DISTANCE : 0);
        if (returned.errno === expected) return returned.value;
        throw new Error(`errno is ${returned.errno}, not ${expected}`);
      }
      return (hot) =>
        nonblocking
          ? callNonblocking(trial, fn, unwrap)
          : callEachWay(trial, fn, hot, unwrap);
    },
  };
}

function callingBack(stored: boolean): Way {
  return {
    callback: true,
    // The two share their entry, so one leaves its turn to the ways with extras.
    suits: ({ seed, fixedCount }) =>
      fixedCount === 0 || (seed >> 1) % 2 === +stored,
    declare({ signature, witness }, open) {
      const { seed, parameters, result } = signature;
      const type: Dynamic = c.fn(definition(signature));
      const caller = open({
        name: `caller${seed}`,
        parameters: [type],
        result: c.void,
      });
      return (hot) => {
        const answers = result
          ? [viewArgument(result), plainArgument(result)]
          : [];
        let calls = 0;
        let rounds = 0;
        function handler(...args: unknown[]): unknown {
          if (args.length !== parameters.length) {
            throw new Error(`the callback got ${args.length} arguments`);
          }
          args.forEach((arg, i) => verify(`a${i}`, arg, parameters[i]));
          return answers[calls++ % 2];
        }
        using callback = stored ? type.callback(handler) : undefined;
        function call(): void {
          witness.allowAnyNan(rounds++ % 2 === 1);
          caller(callback ?? handler);
        }
        repeat(call, caller, hot);
        witness.confirm(0);
        if (calls !== rounds) {
          throw new Error(
            `the callback ran ${calls} times in ${rounds} calls`,
          );
        }
      };
    },
  };
}

/** A callback reads each extra, and on the way passes the list to C twice. */
function readingExtras(form: "dots" | "list"): Way {
  const dots = form === "dots";
  return {
    variadic: true,
    callback: true,
    needsThunks: dots,
    neverRefused: !dots,
    suits: (signature) => extrasForm(signature) === form,
    declare({ signature, witness, portable }, open) {
      const { seed, parameters, result, fixedCount } = signature;
      const types = definition(signature);
      const type = c.fn(
        dots
          ? {
            ...types,
            parameters: types.parameters.slice(0, fixedCount),
            variadic: true,
          }
          : { parameters: [c.vaList], result: c.void },
      );
      const caller = open({
        name: `${form}${seed}`,
        parameters: [type],
        result: c.void,
      });
      const rest = open({
        name: `rest${seed}`,
        parameters: [c.vaList],
        result: c.void,
      });
      function handler(...args: Dynamic[]): unknown {
        const list = args.pop();
        if (args.length !== (dots ? fixedCount : 0)) {
          throw new Error(`the callback got ${args.length} fixed arguments`);
        }
        args.forEach((arg, i) => verify(`a${i}`, arg, parameters[i]));
        for (let i = fixedCount; i <= parameters.length; i++) {
          if (i === firstPassedOn(signature)) rest(list), rest(list);
          if (i === parameters.length) break;
          verify(`a${i}`, list.next(types.parameters[i]), parameters[i]);
        }
        return dots && result ? viewArgument(result) : undefined;
      }
      // Such a pointer can always be declared, and only a JS function is refused.
      if (portable && dots) caller(handler);
      return (hot) => {
        let rounds = 0;
        witness.allowAnyNan(false);
        repeat(() => void (rounds++, caller(handler)), caller, hot);
        witness.confirm(2 * rounds);
      };
    },
  };
}

const WAYS: Record<string, Way> = {
  "direct": calling({}),
  "function pointer": calling({ pointer: true }),
  "errno": calling({ errno: true }),
  "variadic": calling({ variadic: true }),
  "variadic, with casts": calling({ variadic: true, casts: true }),
  "variadic with errno": calling({ variadic: true, errno: true }),
  "nonblocking": calling({ nonblocking: true }),
  "nonblocking variadic with errno": calling({
    nonblocking: true,
    variadic: true,
    errno: true,
  }),
  ...host.os === "windows" && {
    "function pointer with the C runtime's errno": calling({
      pointer: true,
      errno: "crt",
    }),
    "nonblocking with the C runtime's errno": calling({
      nonblocking: true,
      errno: "crt",
    }),
  },
  "plain callback": callingBack(false),
  "stored callback": callingBack(true),
  "variadic callback": readingExtras("dots"),
  "callback with a va_list": readingExtras("list"),
};

/** The ways to try a signature in, with their names. */
export function waysFor(signature: Signature): [string, Way][] {
  return Object.entries(WAYS).filter(([, way]) =>
    (!way.variadic || signature.fixedCount > 0) &&
    (way.suits?.(signature) ?? true)
  );
}

/** Whether the portable path has cause to refuse a signature. */
function isRefusable(
  { parameters, result, fixedCount }: Signature,
  way: Way,
): boolean {
  if (way.neverRefused) return false;
  const shapes = parameters.map(({ type }, i) =>
    shapeOf(host, way.variadic && i >= fixedCount ? promoted(host, type) : type)
  );
  return way.needsThunks ||
    "refusal" in
      planPortable(host, shapes, result && shapeOf(host, result.type), {
        callback: way.callback,
        fixedCount: way.variadic ? fixedCount : undefined,
      });
}

/** Tries one way. Throws on a wrong value, and on a refusal that the platform does not call for. */
export async function attempt(
  trial: Trial,
  way: Way,
  hot: boolean,
): Promise<"passed" | "refused"> {
  const { library, portable, signature } = trial;
  using libraries = new DisposableStack();
  function open(entry: object): Dynamic {
    const opened: Dynamic = dlopen(library, { entry } as Dynamic, { portable });
    return libraries.use(opened).symbols.entry;
  }
  let run;
  try {
    run = way.declare(trial, open);
  } catch (error) {
    const refused = error instanceof TypeError &&
      error.message.includes("Deno's own calling path");
    if (refused && portable && isRefusable(signature, way)) return "refused";
    throw error;
  }
  await run(hot);
  return "passed";
}
