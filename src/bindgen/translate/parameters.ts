/**
 * Works out the types of a macro's parameters from their uses. The macro is first compiled
 * with an `int` for each, which C lets stand for almost anything.
 *
 * @module
 */

import { CursorKind } from "../clang/kinds.ts";
import { type Parameter, primitive, type Type } from "../model.ts";
import {
  type CType,
  cTypeOf,
  isNumeric,
  type Numeric,
  targetOf,
  UINT64,
} from "./ctype.ts";
import type { Declarations } from "./declarations.ts";
import { placeholder, withoutLiterals } from "./expand.ts";
import type { Preference } from "./struct_preferences.ts";
import { refuse } from "./refusal.ts";
import { ANY_BYTES, ANY_POINTER } from "./shapes.ts";
import type { Node } from "./tree.ts";

/** The type of a parameter, for clang and for the module. */
export interface Choice {
  readonly spelling: string;
  declared(): Type;
  /** It goes on to be the length of some bytes. */
  readonly isLength?: boolean;
  /** The macro assigns to the argument, so this is a pointer to it. */
  readonly isAssigned?: boolean;
}

/** What one use says about a parameter. */
interface Vote extends Choice {
  /** A declaration asks for the type; the others only suggest it. */
  readonly firm?: boolean;
  /** A shift would lose bits in a narrower type. */
  readonly shifted?: boolean;
  readonly numeric?: Numeric;
  /** For a pointer that is not `void *`, what it points to. */
  readonly target?: string;
}

/** A use that suggests no type, though it may allow or forbid one. */
type Hint = "number" | "integer" | "generic" | "nothing";

/** What the inference needs to know of the header. */
export interface Surroundings {
  readonly declarations: Declarations;
  /** A function's parameter, if the header has that function. */
  parameterOf(name: string, index: number): Parameter | undefined;
}

/** A parameter with no other use than arithmetic. */
export const PLAIN_INT: Choice = {
  spelling: "int",
  declared: () => primitive("int"),
};

/** An `int` whose sign plays no part, so that an `unsigned` will do too. */
const BITS: Choice = {
  spelling: "int",
  declared: () => ({ kind: "primitive", name: "uint", anySign: true }),
};
/** An `int` that is only tested, so that true and false will do too. */
const CONDITION: Choice = {
  spelling: "int",
  declared: () => ({ kind: "primitive", name: "int", truth: "condition" }),
};
const LONG: Choice = {
  spelling: "long long",
  declared: () => primitive("longlong"),
};
const POINTER: Vote = { spelling: "void *", declared: () => ANY_POINTER };
const BYTES: Vote = { spelling: "void *", declared: () => ANY_BYTES };
const WIDE: Vote = {
  spelling: "unsigned long long",
  shifted: true,
  numeric: UINT64,
  declared: () => primitive("ulonglong"),
};

/** Why a macro cannot work on a copy of its argument. */
export const NOT_A_COPY = "assigns to an argument, or takes its address";

const INTEGER_OPERATORS = ["%", "&", "|", "^", "<<", ">>", "~"];

/**
 * For a parameter that is followed by `->`, the pointer to the one struct with all those
 * fields; for one that is followed by `.`, that struct. Among several, each of `preferences`
 * in turn narrows the choice. A caller who has another struct in mind is refused, so the
 * choice cannot give a wrong value.
 */
export function byFields(
  expansion: string,
  index: number,
  declarations: Declarations,
  preferences: readonly Preference[],
): Choice | undefined {
  const name = placeholder(index);
  let text = withoutLiterals(expansion).replace(/ (?![\w$])|(?<![\w$]) /g, "");
  // In `f(p)->x`, the brackets are a call's.
  const wrapped = new RegExp(
    `(?<![\\w$\\])])\\(${name}\\)|(?<=\\))\\(${name}\\)(?=->|\\.)`,
    "g",
  );
  while (text !== (text = text.replace(wrapped, name)));
  const uses = [
    ...text.matchAll(new RegExp(`\\b${name}(->|\\.)([\\w$]+)`, "g")),
  ];
  if (uses.length === 0) return undefined;
  const fields = uses.map(([, , field]) => field);
  let records = declarations.recordsWith(fields[0])
    .filter((record) => fields.every((field) => record.fields.has(field)));
  for (const score of preferences) {
    if (records.length < 2) break;
    const scores = records.map(score), best = Math.max(...scores);
    records = records.filter((_, i) => scores[i] === best);
  }
  if (records.length !== 1) {
    refuse("no one struct has the fields that it uses of an argument");
  }
  const [{ spelling, cursor }] = records;
  if (uses[0][1] === ".") {
    return { spelling, declared: () => declarations.read(cursor) };
  }
  return {
    spelling: `${spelling} *`,
    declared: () => ({ kind: "pointer", target: declarations.read(cursor) }),
  };
}

/** The type of the parameter that `uses` name. */
export function infer(
  uses: readonly Node[],
  surroundings: Surroundings,
): Choice {
  const choice = elect(uses, surroundings);
  if (uses.every(isOnlyRead)) {
    if (choice !== PLAIN_INT) return choice;
    if (uses.every(isCondition)) return CONDITION;
    return uses.every((use) => isMasked(use)) ? BITS : choice;
  }
  const isNumber = choice === PLAIN_INT || choice.numeric !== undefined;
  if (!isNumber) refuse(NOT_A_COPY);
  return {
    spelling: `${choice.spelling} *`,
    declared: () => ({ kind: "pointer", target: choice.declared() }),
    isAssigned: true,
  };
}

/**
 * The type in which to compute with a bigint for a parameter. A bigint stands for a `long`,
 * so this is 64 bits wherever the guess of a narrower type could change the value.
 */
export function widen(choice: Choice, uses: readonly Node[]): Choice {
  const { numeric } = choice as Vote;
  const isNarrow = choice === PLAIN_INT ||
    numeric?.kind === "integer" && numeric.bits <= 32 && numeric.bits > 1;
  const isUnsigned = numeric?.signed === false;
  return isNarrow && uses.some((use) => widthMatters(use, isUnsigned))
    ? LONG
    : choice;
}

/** Whether `node` goes on to an operator that can overflow, or to unsigned arithmetic. */
function widthMatters(node: Node, isUnsigned: boolean): boolean {
  const user = node.parent!, { kind, operator } = user;
  // A local variable may be declared with the type of the argument.
  if (kind === CursorKind.variable) {
    return /typeof|__auto_type/.test(user.text());
  }
  if (kind === CursorKind.cast || kind === CursorKind.call) return false;
  if (!user.isExpression) return user.parent?.isExpression === true;
  if (isCondition(node)) return false;
  const isShiftCount = /^(<<|>>)$/.test(operator) && node === user.last;
  if (isShiftCount || user.type.kind === "pointer") return false;
  if (/^([-+*/]|<<)$/.test(operator)) return true;
  if (operator === ">>" && !(Number(user.last.constant) < 32)) return true;
  const unsigned = isUnsigned ||
    node.type.kind === "integer" && !node.type.signed;
  return unsigned && (operator !== "" || kind === CursorKind.conditional) ||
    widthMatters(user, unsigned);
}

/** Whether all that is used of a value is whether it is zero. */
function isCondition(node: Node): boolean {
  const user = node.parent!, { kind, children } = user;
  if (kind === CursorKind.parentheses) return isCondition(user);
  if (kind === CursorKind.cast || user.isImplicitCast) {
    return user.type.kind === "integer" && user.type.bits === 1 ||
      user.isImplicitCast && isCondition(user);
  }
  if (kind === CursorKind.do) return node === user.last;
  const testsFirst = kind === CursorKind.conditional ||
    kind === CursorKind.if || kind === CursorKind.while;
  return testsFirst
    ? node === children[0]
    : ["!", "&&", "||"].includes(user.operator);
}

/** Whether all that is used of an `int` is some of its bits, shifted down by `shift`. */
function isMasked(node: Node, shift = 0n): boolean {
  const user = node.parent!, { type, operator } = user;
  if (type.kind !== "integer") return false;
  if (user.kind === CursorKind.cast && type.bits < 32) {
    return shift + BigInt(type.bits) <= 32n;
  }
  if (type.bits !== 32) return false;
  if (user.kind === CursorKind.parentheses || user.isImplicitCast) {
    return isMasked(user, shift);
  }
  if (user.kind !== CursorKind.binary) return false;
  const other = user.children.find((child) => child !== node)!.constant;
  if (typeof other !== "bigint" || other < 0n) return false;
  if (operator === "&") return other >> 32n - shift === 0n;
  return operator === ">>" && node !== user.last && other > 0n &&
    isMasked(user, shift + other);
}

/** The type that suits every use. */
function elect(uses: readonly Node[], surroundings: Surroundings): Vote {
  const said = uses.flatMap((use) => voteOf(use, surroundings));
  let votes = said.filter((vote) => typeof vote !== "string");
  const firm = votes.filter((vote) => vote.firm);
  if (firm.length === 0 && said.includes("generic")) {
    refuse("depends on the type of an argument");
  }
  const pointers = votes.filter(({ numeric }) => numeric === undefined);
  if (pointers.length > 0) {
    const typed = pointers.filter(({ target }) => target !== undefined);
    if (
      firm.some(({ numeric }) => numeric) || said.includes("integer") ||
      typed.some(({ target }) => target !== typed[0].target)
    ) refuse("uses an argument as two different types");
    // What C may write through must not be given a copy.
    if (firm.length + typed.length === 0) {
      return pointers.includes(POINTER) ? POINTER : pointers[0];
    }
    const fit = typed.length > 0 ? typed : firm;
    return fit.find(({ spelling }) => !spelling.startsWith("const ")) ?? fit[0];
  }
  if (firm.length > 0 && !votes.includes(WIDE)) votes = firm;
  if (said.includes("integer")) {
    votes = votes.filter(({ numeric }) => numeric!.kind === "integer");
  }
  const rank = ({ numeric }: Vote): number =>
    numeric!.bits + (numeric!.kind === "float" ? 64 : 0);
  const [widest] = votes.toSorted((a, b) => rank(b) - rank(a));
  if (widest !== undefined) return widest;
  if (said.includes("number") || said.includes("integer")) return PLAIN_INT;
  return refuse("nothing tells the type of an argument");
}

/** What the surroundings of `node` say. It is the parameter, or arithmetic on it. */
function voteOf(
  node: Node,
  surroundings: Surroundings,
  computed = false,
): (Vote | Hint)[] {
  let user = node.parent!;
  while (user.kind === CursorKind.parentheses || user.isImplicitCast) {
    [node, user] = [user, user.parent!];
  }
  const vote = (
    type: CType,
    firm: boolean,
    parameter?: Parameter,
  ): (Vote | Hint)[] => {
    // Arithmetic that ends in something narrower is still done in `int`.
    if (
      computed &&
      !(isNumeric(type) && (type.bits > 32 || type.kind === "float"))
    ) return [];
    if (!isNumeric(type) && type.kind !== "pointer") {
      refuse(
        type.kind === "other"
          ? `computes with ${type.clang.canonical.spelling}`
          : "takes an argument that is no number or pointer",
      );
    }
    const target = type.kind === "pointer" ? targetOf(type) : undefined;
    return [{
      firm: firm && !computed,
      spelling: type.clang.spelling,
      numeric: isNumeric(type) ? type : undefined,
      target: target?.kind === "void"
        ? undefined
        : target?.clang.canonical.spelling.replace(/^const /, ""),
      isLength: parameter?.isLength,
      declared: () =>
        parameter?.type ?? surroundings.declarations.declared(type),
    }];
  };
  const converted = (): (Vote | Hint)[] =>
    node.type.kind === "pointer"
      ? computed ? [] : [POINTER]
      : isNumeric(node.type) && node.type.clang.spelling !== "int"
      ? vote(node.type, false)
      : ["number"];
  const onward = (): (Vote | Hint)[] => voteOf(user, surroundings, true);
  const votesOnward = (): Vote[] =>
    onward().filter((vote) => typeof vote !== "string");
  const shiftsOnward = (): Vote[] =>
    votesOnward().filter(({ shifted }) => shifted);
  const index = user.children.indexOf(node), { operator } = user;

  switch (user.kind) {
    case CursorKind.call: {
      const callee = user.children[0], { name } = callee.bare;
      if (name === "__builtin_constant_p") return [];
      if (name === "__builtin_expect") return ["number"];
      const type = callee.type.kind === "pointer"
        ? targetOf(callee.type)
        : callee.type;
      const { parameters } = type.clang.resolved;
      if (index > parameters.length) return ["nothing"];
      const declared = cTypeOf(parameters[index - 1]);
      return vote(
        declared.kind === node.type.kind ? declared : node.type,
        true,
        callee.bare.kind === CursorKind.name
          ? surroundings.parameterOf(name, index - 1)
          : undefined,
      );
    }
    case CursorKind.cast: {
      const { type } = user;
      if (node !== user.last) return ["generic"];
      if (type.kind === "void") return ["nothing"];
      if (type.kind === "pointer") {
        const target = targetOf(type);
        const exact = target.kind === "function" ||
          target.clang.isChar && target.clang.isConst;
        return computed ? [] : exact ? vote(type, false) : [
          target.kind === "void" || target.clang.size === 1 ? BYTES : POINTER,
        ];
      }
      if (!isNumeric(type) || type.kind === "float") return vote(type, false);
      if (type.bits === 64 && isNarrowed(user) && !computed) return [POINTER];
      return type.bits < 32 ? ["number"] : vote(type, false);
    }
    case CursorKind.variable:
      return node === user.last && !user.text().includes("__auto_type")
        ? vote(user.type, true)
        : ["generic"];
    case CursorKind.sizeof:
      return refuse("depends on the type of an argument");
    case CursorKind.subscript:
      return ["integer", ...converted()];
    case CursorKind.conditional:
      if (index === 0) return ["number"];
      return [...converted(), ...voteOf(user, surroundings, computed)];
    case CursorKind.unary:
    case CursorKind.binary:
    case CursorKind.compoundAssignment: {
      if (operator === "," || operator === "__extension__") {
        return node === user.last ? voteOf(user, surroundings, computed) : [];
      }
      if (operator === "=") {
        if (index !== 0) return vote(user.type, true);
        const { type } = user.last.bare;
        return isNumeric(type) && type.bits < 32
          ? ["number"]
          : vote(type, false);
      }
      if (/^(<<|>>)$/.test(operator)) {
        if (index !== 0) return ["integer"];
        if (Number(user.last.constant) >= 32) return ["integer", WIDE];
        if (operator === ">>") return ["integer", ...shiftsOnward()];
        return [
          "integer",
          ...votesOnward().map((vote) =>
            vote.shifted ? vote : { ...vote, shifted: true }
          ),
        ];
      }
      if (INTEGER_OPERATORS.includes(operator.replace(/=$/, ""))) {
        return ["integer", ...converted(), ...shiftsOnward()];
      }
      const isSum = ["+", "-", "*"].includes(operator) && isNumeric(user.type);
      return [...converted(), ...isSum ? onward() : []];
    }
    case CursorKind.if:
    case CursorKind.while:
    case CursorKind.switch:
      return index === 0 ? ["number"] : ["nothing"];
    default:
      return ["nothing"];
  }
}

/** `(int) (long) p` is how C takes an integer out of a pointer. */
function isNarrowed({ parent }: Node): boolean {
  if (parent!.kind === CursorKind.parentheses) return isNarrowed(parent!);
  const { kind, type } = parent!;
  return kind === CursorKind.cast && type.kind === "integer" && type.bits < 64;
}

/** Whether a use of a variable assigns to it or takes its address. */
export function accessOf(use: Node): "read" | "write" | "address" {
  const user = use.parent!;
  if (user.kind === CursorKind.parentheses) return accessOf(user);
  if (user.children[0] !== use) return "read";
  if (user.kind === CursorKind.unary && user.operator === "&") return "address";
  return user.kind === CursorKind.compoundAssignment ||
      ["=", "++", "--"].includes(user.operator)
    ? "write"
    : "read";
}

/** Whether a use of an argument would do the same with a copy, down to its fields. */
export function isOnlyRead(use: Node): boolean {
  const user = use.parent!;
  if (use.type.kind === "array") return false;
  return user.kind === CursorKind.parentheses ||
      user.kind === CursorKind.member && use.type.kind === "record"
    ? isOnlyRead(user)
    : accessOf(use) === "read";
}
