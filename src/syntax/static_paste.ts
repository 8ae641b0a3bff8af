/**
 * What the parser does with the text around a pasted declaration, in the type
 * system: typedefs in front of it, a macro around its result, and Linux's constants.
 *
 * @module
 */

import type { ISO_RECORDS } from "./posix_vocabulary.ts";
import type { Named, Returning, TreeOf } from "./static_parser.ts";
import type { TokensOf } from "./static_tokenizer.ts";

/** The tree of a type with no name, such as `void (*)(int)`. */
export type TypeTree<Text> = TreeOf<
  TokensOf<`${Text & string};`, Record<never, never>>
>;

/** `Node`, as it is when the typedef for it is used with or without `const`. */
export type WithConst<Node, Constant> = [Node, Constant] extends
  [Named<infer Kind, infer Name, unknown>, true] ? Named<Kind, Name, true>
  : Node;

/** The tree of the function in `Tokens`. No name in `Known` is a macro or a constant. */
export type PastedTree<Tokens, Types, Known, Typedefs = unknown> =
  Tokens extends `typedef ${infer Definition}; ${infer Rest}` ? PastedTree<
      Rest,
      Types,
      Known,
      Typedefs & Defined<Definition, Types, Typedefs>
    >
    : Tokens extends
      `${"struct" | "union" | "enum"} ${string} {} ; ${infer Rest}`
      ? PastedTree<Rest, Types, Known, Typedefs>
    : TreeOf<WithRequest<Unwrapped<Tokens, Known>, Known>> extends infer Tree
      ? unknown extends Typedefs ? Tree : Substituted<Tree, Typedefs>
    : never;

/** `{ name: tree }` for one typedef, or `unknown` if it adds nothing. */
type Defined<Definition extends string, Types, Typedefs> =
  DeclaredName<Definition> extends infer Name extends string
    ? Name extends keyof Types ? unknown
    : Definition extends `${Name} ` ? unknown
    : Definition extends `${"struct" | "union"} {} ${Name} `
      ? Name extends keyof typeof ISO_RECORDS ? unknown
      : Record<Name, Named<"opaque", Name, false>>
    : Record<Name, Substituted<TreeOf<`${Definition}; `>, Typedefs>>
    : never;

type DeclaredName<Tokens> = Tokens extends
  `${infer Before}( ${infer Inside}) ${infer After}`
  ? LastWord<After extends `${"(" | "[]"} ${string}` ? Inside : Before>
  : Tokens extends `${infer Before}[] ${string}` ? LastWord<Before>
  : LastWord<Tokens>;

type LastWord<Tokens> = Tokens extends `${infer Word} ${infer Rest}`
  ? Rest extends "" ? Word : LastWord<Rest>
  : "";

type Substituted<Node, Typedefs> = Node extends
  Named<"typedef", infer Name, infer Constant>
  ? Name extends keyof Typedefs ? WithConst<Typedefs[Name], Constant> : Node
  : Node extends Returning<infer Result, infer List, infer Variadic>
    ? Returning<
      Substituted<Result, Typedefs>,
      { [K in keyof List]: Substituted<List[K], Typedefs> },
      Variadic
    >
  : Node extends [infer Step, infer Target]
    ? [Step, Substituted<Target, Typedefs>]
  : Node;

/** Takes away a macro around the result, as in `CJSON_PUBLIC(int) f(void)`. */
type Unwrapped<Tokens, Known> = Tokens extends `${infer Macro} ${infer Rest}`
  ? Rest extends `( ${infer Result}) ${infer After}`
    ? Macro extends Known | Uncapitalize<Macro> ? Tokens
    : After extends "" | `${"(" | ")" | "[]" | ";"} ${string}` ? Tokens
    : `${Result}${After}`
  : Tokens
  : Tokens;

/** Puts a type in place of the constant in `syscall(SYS_gettid)` or an `ioctl`. */
type WithRequest<Tokens, Known> = Tokens extends
  `${infer Result} syscall ( SYS_${infer Name} ${infer Rest}`
  ? `SYS_${Name}` extends Known ? Tokens
  : `${Result} syscall ( long ${Rest extends `, void ) ${string}` ? ") "
    : Rest}`
  : Tokens extends
    `${infer Result} ioctl ( ${infer File} , ${infer Request} ${infer Rest}`
    ? Request extends Known ? Tokens
    : Request extends Uppercase<Request> ? Request extends "..." ? Tokens
      : `${Result} ioctl ( ${File} , unsigned long ${Rest}`
    : Tokens
  : Tokens;
