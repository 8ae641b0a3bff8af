/**
 * The parser's twin in the type system: tokens to a tree of tuples. A rule gives
 * its findings and the tokens left, or null. It need not refuse all that the
 * parser refuses, because no function exists then to have a type.
 *
 * @module
 */

import type { RoleOf } from "./static_tokenizer.ts";
import type { FLOAT_WORDS } from "./vocabulary.ts";

/** A type given by keywords, a typedef or a tag, and whether it is `const`. */
export type Named<Kind, Name, Constant> = ["named", Kind, Name, Constant];

/** A function's type: its result, parameters, and whether it has `...`. */
export type Returning<Result, Parameters, Variadic> = [
  "function",
  Result,
  Parameters,
  Variadic,
];

/** The tree of the declaration that `Tokens` start with, or null. */
export type TreeOf<Tokens> = Declaration<Tokens, []> extends
  [infer Tree, infer Rest extends string]
  ? Rest extends `? ${string}` ? null : Tree
  : null;

/** These keep clear of TypeScript's limit on the depth of instantiation. */
type MaxDepth = 8;
type MaxSteps = 10;

type Declaration<Tokens, Depth extends 0[]> = Depth["length"] extends MaxDepth
  ? null
  : Specifiers<Tokens, Depth> extends [infer Base, infer Rest]
    ? Declarator<Rest, Depth, Depth extends [] ? true : false> extends
      [infer Steps, infer After] ? [Applied<Base, Steps>, After]
    : null
  : null;

/** The type that `Steps`, from the base towards the name, make of `Node`. */
type Applied<Node, Steps, Count extends 0[] = []> = Steps extends
  [infer Step, ...infer Rest] ? Count["length"] extends MaxSteps ? null
  : Applied<
    Step extends [infer Parameters, infer Variadic]
      ? Returning<Node, Parameters, Variadic>
      : [Step, Node],
    Rest,
    [...Count, 0]
  >
  : Node;

type Specifiers<Tokens, Depth extends 0[], Constant = false> = Tokens extends
  `${infer Word} ${infer Rest}`
  ? RoleOf<Word> extends "const" ? Specifiers<Rest, Depth, true>
  : IsComplex<Word, "", Rest> extends true
    ? AsComplex<Specifiers<Rest, Depth, Constant>>
  : RoleOf<Word> extends "name"
    ? IsName<Word> extends true ? Qualified<"typedef", Word, Constant, Rest>
    : null
  : RoleOf<Word> extends "tag"
    ? Rest extends `${infer Tag} ${infer After}` ? Qualified<
        Word,
        Tag,
        Constant,
        After extends `{} ${infer Next}` ? Next : After
      >
    : null
  : RoleOf<Word> extends "typeof" ? TypeOperand<Rest, Depth>
  : Keywords<Tokens, Constant>
  : null;

type FloatWord = typeof FLOAT_WORDS[number];

/** Whether `Word` makes a type complex, given the type before it and the tokens after. */
type IsComplex<Word, Before, After> = Word extends "complex"
  ? Before extends FloatWord ? true
  : After extends `${"" | "const "}${FloatWord | "long"} ${string}` ? true
  : false
  : RoleOf<Word> extends "complex" ? true
  : false;

/** The name of a complex type is the type of its parts. */
type AsComplex<Found> = Found extends
  [Named<infer Kind, infer Name, infer Constant>, infer Rest]
  ? [Named<"complex", [Kind, Name], Constant>, Rest]
  : null;

/** Takes in a `const` that follows the type's name. */
type Qualified<Kind, Name, Constant, Tokens> = Tokens extends
  `${infer Word} ${infer Rest}`
  ? RoleOf<Word> extends "const" ? Qualified<Kind, Name, true, Rest>
  : IsComplex<Word, Name, ""> extends true
    ? AsComplex<Qualified<Kind, Name, Constant, Rest>>
  : [Named<Kind, Name, Constant>, Tokens]
  : null;

/** Only a function's type is taken from `typeof`, as `const` means nothing to it. */
type TypeOperand<Tokens, Depth extends 0[]> = Tokens extends `( ${infer Inside}`
  ? Declaration<Inside, [...Depth, 0]> extends
    [infer Node extends ["function", ...unknown[]], `) ${infer Rest}`]
    ? [Node, Rest]
  : null
  : null;

type Keywords<
  Tokens,
  Constant,
  Sign extends string = "",
  Size extends string = "",
  Base extends string = "int",
> = Tokens extends `${infer Word} ${infer Rest}`
  ? IsComplex<Word, Base, Rest> extends true
    ? AsComplex<Keywords<Rest, Constant, Sign, Size, Base>>
  : RoleOf<Word> extends "name"
    ? [Named<"keywords", `${Sign}${Size}${Base}`, Constant>, Tokens]
  : RoleOf<Word> extends "base" ? Keywords<Rest, Constant, Sign, Size, Word>
  : RoleOf<Word> extends "size"
    ? Keywords<Rest, Constant, Sign, `${Size}${Word} `, Base>
  : RoleOf<Word> extends "const" ? Keywords<Rest, true, Sign, Size, Base>
  : RoleOf<Word> extends infer Role extends "signed" | "unsigned"
    ? Keywords<Rest, Constant, `${Role} `, Size, Base>
  : null
  : null;

/** The steps, from the base towards the name. */
type Declarator<
  Tokens,
  Depth extends 0[],
  Outermost,
  Pointers extends "*"[] = [],
> = Depth["length"] extends MaxDepth ? null
  : Tokens extends `${infer Word} ${infer Rest}`
    ? Word extends "*" ? Declarator<Rest, Depth, Outermost, [...Pointers, "*"]>
    : RoleOf<Word> extends "const"
      ? Declarator<Rest, Depth, Outermost, Pointers>
    : IsName<Word> extends true ? Suffixes<Rest, Depth, Pointers, []>
    : OpensGroup<Word, Rest, Outermost> extends true
      ? Declarator<Rest, [...Depth, 0], Outermost> extends
        [infer Inner extends unknown[], `) ${infer After}`]
        ? Suffixes<After, Depth, Pointers, Inner>
      : null
    : Suffixes<Tokens, Depth, Pointers, []>
  : null;

/** The outermost declarator has a name, so a `(` before that always groups. */
type OpensGroup<Word, Rest, Outermost> = Word extends "("
  ? Outermost extends true ? true
  : Rest extends `${"*" | "("} ${string}` ? true
  : false
  : false;

type Suffixes<
  Tokens,
  Depth extends 0[],
  Pointers extends unknown[],
  Steps extends unknown[],
> = Tokens extends `[] ${infer Rest}`
  ? Suffixes<Rest, Depth, Pointers, ["[]", ...Steps]>
  : Tokens extends `( ${infer Inside}`
    ? ParameterList<Inside, [...Depth, 0]> extends [infer Step, infer Rest]
      ? Suffixes<Rest, Depth, Pointers, [Step, ...Steps]>
    : null
  : [[...Pointers, ...Steps], Tokens];

type ParameterList<Tokens, Depth extends 0[], List extends unknown[] = []> =
  Tokens extends `) ${infer Rest}` ? [[List, false], Rest]
    : Tokens extends `[] ${infer Rest}` ? ParameterList<Rest, Depth, List>
    : Tokens extends `... ) ${infer Rest}` ? [[List, true], Rest]
    : Declaration<Tokens, Depth> extends [infer Node, infer Rest]
      ? Rest extends `, ${infer More}`
        ? ParameterList<More, Depth, [...List, Node]>
      : Rest extends `) ${infer After}` ? [[[...List, Node], false], After]
      : Rest extends `; ${infer More}` ? ParameterList<More, Depth>
        // Doxygen puts the name last: `void(*)(int) callback`.
      : Rest extends `${string} ${infer Mark} ${infer More}`
        ? Mark extends "," ? ParameterList<More, Depth, [...List, Node]>
        : Mark extends ")" ? [[[...List, Node], false], More]
        : null
      : null
    : null;

type IsName<Word> = Word extends
  "(" | ")" | "," | ";" | "[]" | "*" | "?" | "..." ? false
  : true;
