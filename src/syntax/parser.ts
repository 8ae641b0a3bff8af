/** Recursive descent from the tokens of a prototype to its syntax tree. */

import { symbolOfLabel } from "../abi/platform.ts";
import { ISO_RECORDS } from "./posix_vocabulary.ts";
import { type Role, rolesOf, syntaxError, tokenize } from "./tokenizer.ts";
import {
  requestParameter,
  standardDefinition,
  standardType,
} from "./type_names.ts";

/** How deep parentheses may nest, and how many `*` and `[]` one type may have. */
export const MAX_NESTING = 32;

/** How many tokens the uses of typedefs may stand for, since each can double the last. */
const MAX_EXPANSION = 2048;

/** A type as written. `at` is the number of the token that an error points to. */
export type TypeNode = NamedNode | PointerNode | ArrayNode | FunctionNode;

/**
 * A type given by keywords (`unsigned long int`), a typedef or a tag. An
 * `opaque` one is a pasted typedef of a struct or union that has no tag.
 */
export interface NamedNode {
  readonly kind:
    | "keywords"
    | "typedef"
    | "struct"
    | "union"
    | "enum"
    | "opaque";
  readonly name: string;
  readonly constant: boolean;
  /** Whether the name is that of the parts of a complex number. */
  readonly complex: boolean;
  readonly at: number;
}

/** `T *`. */
export interface PointerNode {
  readonly kind: "pointer";
  readonly of: TypeNode;
  readonly at: number;
}

/** `T[n]`; `length` is 0 for `[]`, and undefined unless `n` is a plain integer. */
export interface ArrayNode {
  readonly kind: "array";
  readonly of: TypeNode;
  readonly length: number | undefined;
  readonly at: number;
}

/** A function that returns `of`. */
export interface FunctionNode {
  readonly kind: "function";
  readonly of: TypeNode;
  readonly parameters: readonly Declaration[];
  readonly variadic: boolean;
  readonly at: number;
}

/** A type and the name, if any, that is declared with it. */
export interface Declaration {
  readonly name: string | undefined;
  readonly type: TypeNode;
}

/** A whole prototype; `name` is its symbol. */
export interface PrototypeNode {
  readonly name: string;
  readonly type: FunctionNode;
}

/** Parses `text`. The keys of `types` are never mistaken for macros. */
export function parse(text: string, types: object): PrototypeNode {
  return new Parser(text, types).prototype();
}

/** Parses a type with no name, such as `void (*)(int)`. */
export function parseType(text: string): TypeNode {
  return new Parser(text, {}).type();
}

/** A `*`, `[]` or `()` that still lacks the type it applies to. */
type Step = (PointerNode | ArrayNode | FunctionNode) extends infer Node
  ? Node extends unknown ? Omit<Node, "of"> & { of: TypeNode | undefined }
  : never
  : never;

/** The tag of a struct, union or enum that has none. */
const UNTAGGED = "{}";
const VALUE_OF_UNKNOWN_SIZE = /=(?!-?(?:\d{1,9}|0x[\da-f]{1,7})[,}])/i;
const ASM = /^(?:asm|__asm|__asm__)$/;
const DECIMAL_OR_HEX = /^(0|[1-9]\d*|0x[\da-f]+)[ul]*$/i;
// macOS renames symbols with its __DARWIN_ macros, so those cannot be dropped.
const TRAILING_MACRO = /^(?!__DARWIN_)(?:_|[A-Z][A-Z\d_]*$|noexcept$|throw$)/;
const ATTRIBUTE_THAT_CHANGES_THE_CALL =
  /^(?:__)?(?:mode|\w*vector_(?:size|type)|(?:ms|sysv)_abi|(?:vector|reg|swift|swiftasync)call|preserve_(?:most|all|none))(?:__)?$/;

class Parser {
  readonly #text: string;
  readonly #types: object;
  readonly #tokens: string[];
  readonly #roles: Role[];
  #at = 0;
  #depth = 0;
  /** The typedefs in front of the function, and how many tokens each stands for. */
  #typedefs: Map<string, { type: TypeNode; weight: number }> | undefined;
  #expansion = 0;
  #inTypedef = false;

  constructor(text: string, types: object) {
    this.#text = text;
    this.#types = types;
    this.#tokens = tokenize(text);
    this.#roles = rolesOf(this.#tokens);
  }

  prototype(): PrototypeNode {
    while (this.#definition());
    if (this.#peek(0) === "extern" && this.#peek(1) === '"C"') this.#at += 2;
    const { name, type } = this.#declaration(true);
    if (type.kind !== "function") {
      this.#fail(
        `expected the parameters of ${name} but found ${this.#found()}; ` +
          "declare a variable as { variable: type }",
      );
    }
    const symbol = this.#trailer();
    this.#take(";");
    if (this.#at < this.#tokens.length) this.#expected("the end");
    return {
      name: symbol ?? name!,
      type: withRequest(name!, type, this.#types),
    };
  }

  type(): TypeNode {
    return this.#declaration(false).type;
  }

  /** Reads a typedef, or a struct's definition, if one stands before the function. */
  #definition(): boolean {
    const start = this.#at, expansion = this.#expansion;
    if (this.#take("typedef")) {
      this.#inTypedef = true;
      let { name, type } = this.#declaration(false);
      this.#inTypedef = false;
      this.#take(";");
      if (this.#peek(0) === undefined) {
        this.#at = start;
        this.#refuseKeyword();
      }
      // Without a name it is the manual's `typedef /* ... */ fd_set;`.
      if (name === undefined) return true;
      if (isNamed(type) && type.name === UNTAGGED && type.kind !== "enum") {
        // Members are not read, so only the layouts that ISO C fixes can be trusted.
        if (Object.hasOwn(ISO_RECORDS, name)) return true;
        type = { ...type, kind: "opaque", name };
      }
      this.#typedefs ??= new Map();
      if (this.#typedefs.has(name)) {
        this.#fail(`"${name}" is defined twice`, start);
      }
      const weight = this.#at - start + this.#expansion - expansion;
      this.#typedefs.set(name, { type, weight });
      return true;
    }
    if (this.#roles[start] !== "tag" || this.#peek(2) !== "{") return false;
    this.#specifiers(false);
    return this.#take(";") || this.#expected('";"');
  }

  /** What the typedef `name` stands for, unless it is in `types` or needs no expanding. */
  #expand(name: string, at: number): TypeNode | undefined {
    if (Object.hasOwn(this.#types, name)) return undefined;
    const own = this.#typedefs?.get(name);
    if (own === undefined) {
      const text = standardDefinition(name);
      return text === undefined ? undefined : { ...parseType(text), at };
    }
    this.#expansion += own.weight;
    if (this.#expansion > MAX_EXPANSION) {
      this.#fail(`its typedefs stand for over ${MAX_EXPANSION} tokens`, at);
    }
    return own.type;
  }

  /** The name after `struct`, `union` or `enum`. A list of members is skipped. */
  #tag(kind: string): string {
    const tag = this.#name(), start = this.#at;
    const hasMembers = this.#peek(0) === "{";
    if (tag === undefined && !(hasMembers && this.#inTypedef)) {
      this.#expected(`the name of the ${kind}`);
    }
    if (!hasMembers) return tag!;
    this.#skipBrackets("{", "}", false);
    const body = this.#tokens.slice(start, this.#at).join("");
    if (
      kind === "enum" &&
      (VALUE_OF_UNKNOWN_SIZE.test(body) ||
        this.#roles[this.#at] === "attribute")
    ) {
      this.#fail(
        "this enum may not be an int; give it in the `types` option instead",
        start,
      );
    }
    return tag ?? UNTAGGED;
  }

  /** Whether a macro surrounds the result here, as in `CJSON_PUBLIC(int) f(void)`. */
  #wrapsResult(): boolean {
    const word = this.#peek(0);
    if (this.#peek(1) !== "(" || !/^[A-Z]/.test(word)) return false;
    const close = this.#tokens.indexOf(")", this.#at);
    return canBeName(this.#roles[close + 1]) && !this.#isDeclared() &&
      standardType(word) === undefined;
  }

  /** Specifiers and a declarator; only the `outermost` must have a name. */
  #declaration(outermost: boolean): Declaration {
    const at = this.#at;
    let type = this.#specifiers(outermost);
    const steps: Step[] = [];
    const name = this.#declarator(steps, outermost);
    if (steps.length > MAX_NESTING) this.#tooDeep(at);
    for (let i = steps.length - 1; i >= 0; i--) {
      steps[i].of = type;
      type = steps[i] as TypeNode;
    }
    return { name, type };
  }

  #specifiers(outermost: boolean): TypeNode {
    let kind: NamedNode["kind"] = "keywords";
    let sign = "", size = "", base = "";
    let constant = false, complex = false;
    let inner: TypeNode | undefined;
    let at = -1;
    for (;;) {
      if (this.#skipDecorations(outermost)) constant = true;
      const word = this.#tokens[this.#at];
      let role = this.#roles[this.#at] ?? "other";
      if (outermost && at < 0 && this.#wrapsResult()) role = "typeof";
      if (role === "complex" && !complex && inner === undefined) {
        complex = true;
        this.#at++;
        continue;
      }
      const isName = canBeName(role);
      if (role === "other" || role === "[" || (isName && at >= 0)) break;
      if (role === "complex" || role === "typeof" && complex) {
        this.#fail(`"${word}" does not go with the type before it`);
      }
      if (at < 0) at = this.#at;
      else if (kind === "typedef") {
        this.#fail(
          `"${base}" is followed by another type; if it is a macro, ` +
            "replace it with what it stands for",
          at,
        );
      } else if (
        kind !== "keywords" || inner !== undefined || role === "tag" ||
        role === "typeof" || (role === "base" && base !== "") ||
        ((role === "signed" || role === "unsigned") && sign !== "")
      ) this.#fail(`"${word}" does not go with the type before it`);
      this.#at++;
      if (role === "base") base = word;
      else if (role === "size") size += `${word} `;
      else if (role === "typeof") inner = this.#typeOperand();
      else if (role === "tag") {
        kind = word as NamedNode["kind"];
        base = this.#tag(word);
      } else if (isName) {
        kind = "typedef";
        base = word;
      } else sign = `${role} `;
    }
    if (at < 0) this.#expected("a type");
    if (kind === "typedef" && !complex) inner = this.#expand(base, at);
    if (inner === undefined) {
      return {
        kind,
        name: sign + size + (base || "int"),
        constant,
        complex,
        at,
      };
    }
    return constant && isNamed(inner) ? { ...inner, constant } : inner;
  }

  /** The `(type)` of `typeof`, with which man pages spell callbacks. */
  #typeOperand(): TypeNode {
    this.#open();
    const { type } = this.#declaration(false);
    this.#close('")"');
    return type;
  }

  /** Adds steps from the name outwards, and returns the name. */
  #declarator(steps: Step[], outermost: boolean): string | undefined {
    const start = this.#at;
    let pointers = 0;
    while (this.#take("*")) {
      pointers++;
      this.#skipDecorations(outermost);
    }
    let name: string | undefined;
    if (this.#tokens[this.#at] === "(" && (outermost || this.#opensGroup())) {
      this.#open();
      this.#skipDecorations(true);
      name = this.#declarator(steps, outermost);
      this.#close('")"');
    } else {
      name = this.#name();
      if (outermost && name === undefined) {
        this.#expected("the function's name");
      }
    }
    for (;;) {
      const token = this.#tokens[this.#at];
      if (token === "(") steps.push(this.#parameters());
      else if (this.#roles[this.#at] === "other") break;
      else if (this.#skipAttribute()) continue;
      else if (token === "[") steps.push(this.#array());
      else break;
    }
    // Doxygen puts the name last: `void(*)(int) callback`.
    if (
      name === undefined && this.#roles[this.#at] === "name" &&
      this.#peek(-1) === ")"
    ) {
      name = this.#name();
    }
    while (pointers-- > 0) {
      steps.push({ kind: "pointer", of: undefined, at: start });
    }
    return name;
  }

  /** Whether the `(` here groups, as in `(*f)`, rather than lists parameters. */
  #opensGroup(): boolean {
    const start = this.#at++;
    this.#skipDecorations(true);
    const next = this.#tokens[this.#at];
    this.#at = start;
    return next === "*" || next === "(";
  }

  #parameters(): Step {
    const at = this.#at;
    let parameters: Declaration[] = [];
    let variadic = false;
    this.#open();
    while (parameters.length > 0 || this.#tokens[this.#at] !== ")") {
      // Microsoft's pages start a parameter with the likes of `[in, optional]`.
      if (this.#roles[this.#at] === "[") this.#skipBrackets("[", "]", true);
      variadic = this.#take("...");
      if (variadic) break;
      parameters.push(this.#declaration(false));
      this.#skipDecorations(false);
      // Man pages declare sizes ahead: `read(size_t n; int fd, ...)`.
      if (this.#tokens[this.#at + 1] !== ")" && this.#take(";")) {
        parameters = [];
      } else if (!this.#take(",")) break;
    }
    this.#close(variadic ? '")"' : '"," or ")"');
    return { kind: "function", of: undefined, parameters, variadic, at };
  }

  #array(): Step {
    const at = this.#at;
    this.#skipBrackets("[", "]", false);
    const digits = this.#at === at + 3 &&
      DECIMAL_OR_HEX.exec(this.#tokens[at + 1]);
    const length = digits
      ? Number(digits[1])
      : this.#at === at + 2
      ? 0
      : undefined;
    return { kind: "array", of: undefined, length, at };
  }

  /** Skips what follows the parameters, and returns the `asm` label if any. */
  #trailer(): string | undefined {
    let label: string | undefined;
    for (;;) {
      if ((this.#roles[this.#at] ?? "other") === "other") return label;
      if (this.#skipAttribute()) continue;
      const word = this.#tokens[this.#at];
      if (ASM.test(word)) label = this.#asmLabel();
      else if (TRAILING_MACRO.test(word)) {
        if (this.#roles[this.#at] === "refused") this.#refuseKeyword();
        if (this.#tokens[++this.#at] === "(") {
          this.#skipBrackets("(", ")", false);
        }
      } else return label;
    }
  }

  #asmLabel(): string {
    this.#at++;
    this.#open();
    let label = "";
    while (/^"[\w$.]*"$/.test(this.#tokens[this.#at])) {
      label += this.#tokens[this.#at++].slice(1, -1);
    }
    if (label === "") this.#expected("a symbol in quotes");
    this.#close('")"');
    return symbolOfLabel(label);
  }

  /** Skips what does not change a call, and returns whether `const` was in it. */
  #skipDecorations(macrosToo: boolean): boolean {
    let constant = false;
    for (;;) {
      const role = this.#roles[this.#at];
      if (role === "other" || role === "name" || role === "base") break;
      if (role === "refused") this.#refuseKeyword();
      if (role === "const") constant = true;
      if (
        role === "const" || role === "ignored" ||
        (role === "annotation" || role === "macro" && macrosToo) &&
          this.#isExportMacro()
      ) this.#at++;
      else if (role === "source annotation" && !this.#isDeclared()) {
        if (this.#tokens[++this.#at] === "(") {
          this.#skipBrackets("(", ")", false);
        }
      } else if (!this.#skipAttribute()) break;
    }
    return constant;
  }

  #isExportMacro(): boolean {
    return this.#tokens[this.#at + 1] !== "(" && !this.#isDeclared();
  }

  #isDeclared(): boolean {
    return Object.hasOwn(this.#types, this.#tokens[this.#at]);
  }

  #refuseKeyword(): never {
    const word = this.#tokens[this.#at];
    this.#fail(
      word === "typedef"
        ? "expected a function but found a typedef; name types in the `types` option"
        : `"${word}" is not supported; call the function through a C wrapper`,
    );
  }

  /** Skips one attribute, if there is one. */
  #skipAttribute(): boolean {
    const role = this.#roles[this.#at];
    if (role === "[" && this.#roles[this.#at + 1] === "[") {
      this.#skipBrackets("[", "]", true);
    } else if (role === "attribute") {
      if (this.#tokens[++this.#at] !== "(") this.#expected('"("');
      this.#skipBrackets("(", ")", true);
    } else return false;
    return true;
  }

  #skipBrackets(open: string, close: string, attribute: boolean): void {
    let depth = 0;
    do {
      const token = this.#tokens[this.#at] ?? this.#expected(`"${close}"`);
      if (token === close) depth--;
      else if (token === open && ++depth > MAX_NESTING) this.#tooDeep(this.#at);
      else if (
        attribute && depth <= 2 && ATTRIBUTE_THAT_CHANGES_THE_CALL.test(token)
      ) {
        this.#fail(
          `the attribute ${token} changes how values are passed; ` +
            "call the function through a C wrapper",
        );
      }
      this.#at++;
    } while (depth > 0);
  }

  #name(): string | undefined {
    return canBeName(this.#roles[this.#at])
      ? this.#tokens[this.#at++]
      : undefined;
  }

  #open(): void {
    if (++this.#depth > MAX_NESTING) this.#tooDeep(this.#at);
    if (!this.#take("(")) this.#expected('"("');
  }

  #close(expected: string): void {
    if (!this.#take(")")) this.#expected(expected);
    this.#depth--;
  }

  #peek(offset: number): string {
    return this.#tokens[this.#at + offset];
  }

  #take(token: string): boolean {
    if (this.#tokens[this.#at] !== token) return false;
    this.#at++;
    return true;
  }

  #found(): string {
    const token = this.#tokens[this.#at];
    if (token === undefined) return "the end";
    if (token.startsWith("/*")) return "a comment that never ends";
    return JSON.stringify(token.slice(0, 40));
  }

  #expected(what: string): never {
    this.#fail(`expected ${what} but found ${this.#found()}`);
  }

  #tooDeep(at: number): never {
    this.#fail(`it nests deeper than the limit of ${MAX_NESTING}`, at);
  }

  #fail(problem: string, at: number = this.#at): never {
    throw syntaxError(this.#text, at, problem);
  }
}

/**
 * Linux's pages print a constant in place of a parameter, as in `syscall(SYS_gettid)`
 * and `ioctl(int fd, FICLONE, int source)`. The caller passes its value.
 */
function withRequest(
  name: string,
  type: FunctionNode,
  types: object,
): FunctionNode {
  const request = requestParameter(name);
  if (request === undefined) return type;
  const { index } = request;
  const parameters = [...type.parameters], node = parameters[index]?.type;
  if (
    node?.kind !== "typedef" || parameters[index].name !== undefined ||
    !/^(?:SYS_\w+|[A-Z][A-Z\d_]+)$/.test(node.name) ||
    Object.hasOwn(types, node.name) || standardType(node.name)
  ) return type;
  parameters[index] = { name: node.name, type: parseType(request.type) };
  const last = parameters.at(-1)!.type;
  if (isNamed(last) && last.name === "void") parameters.pop();
  return { ...type, parameters };
}

function canBeName(role: Role | undefined): boolean {
  return role === "name" || role === "macro" || role === "annotation" ||
    role === "source annotation";
}

/** Whether a type is a name, and not derived from another. */
export function isNamed(node: TypeNode): node is NamedNode {
  return !Object.hasOwn(node, "of");
}
