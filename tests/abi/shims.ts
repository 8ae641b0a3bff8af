// Spells a portable plan in C, so that a compiler can play the part of libffi on a platform
// that cannot be run. libffi's job is to pass plain types as that platform's compiler does.
import type { Platform } from "../../src/abi/platform.ts";
import {
  planPortable,
  type PortablePlan,
  type PortableSlot,
} from "../../src/abi/portable.ts";
import { prototype } from "../oracle/c_source.ts";
import { type CType, declare, shapeOf } from "../oracle/c_types.ts";
import { promoted, type Signature } from "../oracle/signatures.ts";

/** The three kinds of plan. */
export type Way = "direct" | "variadic" | "callback";

const SPELLINGS: Record<string, string> = {
  u8: "unsigned char",
  u16: "unsigned short",
  u32: "unsigned",
  u64: "unsigned long long",
  f32: "float",
  f64: "double",
};

/** What `throughPlan` needs. `MOVE` copies what both sides have, and zeroes the rest. */
export const STAND_IN_PRELUDE = `
void *memcpy(void *to, const void *from, __SIZE_TYPE__ size) {
  while (size--) ((char *)to)[size] = ((const char *)from)[size];
  return to;
}
void *memset(void *to, int byte, __SIZE_TYPE__ size) {
  while (size--) ((char *)to)[size] = byte;
  return to;
}
static void move(void *to, int room, const void *from, int size) {
  memset(to, 0, room);
  memcpy(to, from, size < room ? size : room);
}
#define MOVE(to, from, offset) move(&to, sizeof to, (char *)&from + offset, sizeof from - offset)
`;

/** A plan, with the C types that its slots stand for. */
interface Shim {
  name: string;
  signature: Signature;
  plan: PortablePlan;
  types: CType[];
}

/** Defines `void <way>Plan<seed>(void)`, which makes the call through its plan; null if refused. */
export function throughPlan(
  platform: Platform,
  signature: Signature,
  way: Way,
): string | null {
  const { seed, parameters, result } = signature;
  const fixedCount = way === "variadic" ? signature.fixedCount : undefined;
  const types = parameters.map(({ type }, i) =>
    i >= (fixedCount ?? Infinity) ? promoted(platform, type) : type
  );
  const plan = planPortable(
    platform,
    types.map((type) => shapeOf(platform, type)),
    result && shapeOf(platform, result.type),
    { fixedCount, callback: way === "callback" },
  );
  if ("refusal" in plan) return null;

  const name = `${way}Shim${seed}`;
  const shim = { name, signature, plan, types };
  // libffi always sets %al on x86-64, which a compiler does only for a variadic callee.
  const rest = way === "variadic" && platform.arch === "x86_64" &&
      platform.os !== "windows"
    ? ", ..."
    : "";
  return `
${
    plan.parameters.map((slot, i) =>
      `typedef ${spell(slot, types)} ${name}_${i};`
    ).join("\n")
  }
typedef ${
    plan.result ? spell(plan.result, [result!.type]) : "void"
  } ${name}_result;
${
    way === "callback"
      ? callbackShim(shim)
      : callShim(shim, `${way}${seed}`, rest)
  }
void ${way}Plan${seed}(void) { caller${seed}((void *)${name}); }
`;
}

function spell(slot: PortableSlot, types: CType[]): string {
  if (slot.as === "scalar") return declare(types[slot.source]);
  if (typeof slot.type === "string") return SPELLINGS[slot.type];
  return `struct { ${
    slot.type.struct.map((field, i) => `${SPELLINGS[field as string]} f${i};`)
      .join(" ")
  } }`;
}

function slotList({ name, plan }: Shim): string {
  return plan.parameters.map((_, i) => `${name}_${i} slot${i}`).join(", ") ||
    "void";
}

/** Has the true signature, and calls `target` as if that had the planned one. */
function callShim(shim: Shim, target: string, rest: string): string {
  const { name, signature, plan, types } = shim;
  const slots = plan.parameters.map((slot, i) =>
    slot.as === "padding"
      ? `${name}_${i} slot${i} = 0;`
      : `${name}_${i} slot${i}; MOVE(slot${i}, p${slot.source}, ${
        slot.as === "bytes" ? slot.offset : 0
      });`
  );
  const call = `callee(${slots.map((_, i) => `slot${i}`).join(", ")})`;
  return `static ${prototype(signature, name)} {
  ${types.map((type, i) => `${declare(type, `p${i}`)} = a${i};`).join(" ")}
  ${slots.join("\n  ")}
  ${name}_result (*volatile callee)(${
    slotList(shim)
  }${rest}) = (void *)${target};
  ${signature.result ? `${declare(signature.result.type, "result")};` : ""}
  ${
    plan.result
      ? `_Alignas(16) ${name}_result raw = ${call}; MOVE(result, raw, 0)`
      : call
  };
  return ${signature.result ? "result" : ""};
}`;
}

/** Has the planned signature, and is called as if it had the true one. */
function callbackShim(shim: Shim): string {
  const { name, signature, plan, types } = shim;
  const call = `direct${signature.seed}(${
    types.map((_, i) => `a${i}`).join(", ")
  })`;
  return `static ${name}_result ${name}(${slotList(shim)}) {
  ${types.map((type, i) => `${declare(type, `a${i}`)};`).join(" ")}
  ${
    plan.parameters.map((slot, i) =>
      slot.as === "padding" ? "" : `MOVE(a${slot.source}, slot${i}, 0);`
    ).join(" ")
  }
  ${
    plan.result
      ? `${
        declare(signature.result!.type, "result")
      } = ${call}; ${name}_result raw; MOVE(raw, result, 0); return raw`
      : call
  };
}`;
}
