/**
 * The tokenizer's twin in the type system. It cuts at whole substrings, since a
 * step for each character would be too slow for a table of prototypes.
 *
 * Every loop counts its turns and gives up with the token `?`, which no rule
 * accepts, well before TypeScript would report an endless instantiation.
 *
 * @module
 */

import type { EXPORT_MACRO_ENDINGS, KEYWORDS } from "./vocabulary.ts";
import type { ANNOTATION_STEMS, ANNOTATIONS } from "./windows_vocabulary.ts";

/**
 * The tokens of `Text` that bear on its type, each followed by one space.
 * Brackets and their contents become the one token `[]`.
 */
export type TokensOf<Text extends string, Types> = Text extends
  `${string}\\${string}` ? "? "
  : Significant<`${Spaced<Uncommented<Text>>} `, Types>;

/** What the word does in a declaration; `"name"` if it is not reserved. */
export type RoleOf<Word> = Word extends keyof typeof KEYWORDS
  ? typeof KEYWORDS[Word]
  : "name";

/** TypeScript allows 1,000, and the space before a token may take one too. */
type MaxTurns = 480;

/** What ends each kind of text that is dropped whole. */
interface Closers {
  "/*": "*/";
  "//": "\n";
  '"': '"';
}

/** `Text` without comments, strings and directives, and with `{}` for a list of members. */
type Uncommented<
  Text extends string,
  Done extends string = "",
  Turns extends 0[] = [],
> = FirstOpener<Text> extends infer Opener extends keyof Closers | "#" | "{"
  ? Turns["length"] extends MaxTurns ? "?"
  : Text extends `${infer Before}${Opener}${infer Inside}`
    ? Opener extends "#" ? Uncommented<
        PastDirective<Trimmed<Inside>>,
        `${Done}${Before} `,
        [...Turns, 0]
      >
    : Opener extends "{" ? Uncommented<
        Past<Inside, "{", "}">,
        `${Done}${Before} {} `,
        [...Turns, 0]
      >
    : Inside extends `${string}${Closers[Opener & keyof Closers]}${infer After}`
      ? Uncommented<
        After extends `"\n${infer Next}` ? Next : After,
        `${Done}${Before} `,
        [...Turns, 0]
      >
    : `${Done}${Before} ${Opener extends "//" ? "" : "?"}`
  : never
  : `${Done}${Text}`;

/** Which opener comes first in `Text`, or null. */
type FirstOpener<Text, Found = null> = Text extends `${infer A}//${string}`
  ? FirstOpener<A, "//">
  : Text extends `${infer A}/*${string}` ? FirstOpener<A, "/*">
  : Text extends `${infer A}"${string}` ? FirstOpener<A, '"'>
  : Text extends `${infer A}#${string}` ? FirstOpener<A, "#">
  : Text extends `${string}{${string}` ? "{"
  : Found;

/** The text after a directive. A comment that starts on its line may outlast it. */
type PastDirective<Text> = Text extends `include${infer Rest}`
  ? Trimmed<Rest> extends `<${string}>${infer After}` ? After : Rest
  : Text extends `${infer Line}\n${infer After}`
    ? Line extends `${string}/*${infer Comment}` ? `/*${Comment}\n${After}`
    : After
  : "";

/** `Text` with plain spaces between all tokens. */
type Spaced<Text extends string> = Text extends
  `${string}${Blanks[number]}${string}` ? Padded<Blanked<Text, Blanks>>
  : Padded<Text>;

/** All that the tokenizer takes for a space. */
// deno-fmt-ignore
type Blanks = [
  "\r", "\n", "\t", "\v", "\f", "\u00a0", "\u1680", "\u2000", "\u2001", "\u2002",
  "\u2003", "\u2004", "\u2005", "\u2006", "\u2007", "\u2008", "\u2009", "\u200a",
  "\u200b", "\u2028", "\u2029", "\u202f", "\u205f", "\u3000", "\ufeff",
];

type Blanked<Text extends string, List> = List extends
  [infer First extends string, ...infer Rest]
  ? Blanked<Replaced<Text, First, " ">, Rest>
  : Text;

type Padded<Text extends string, List = ["(", ")", "*", ",", "[", "]", ";"]> =
  List extends [infer First extends string, ...infer Rest]
    ? Padded<Replaced<Text, First, ` ${First} `>, Rest>
    : Text;

type Replaced<
  Text extends string,
  From extends string,
  To extends string,
  Done extends string = "",
  Turns extends 0[] = [],
> = Text extends `${infer Before}${From}${infer After}`
  ? Turns["length"] extends MaxTurns ? "?"
  : Replaced<After, From, To, `${Done}${Before}${To}`, [...Turns, 0]>
  : `${Done}${Text}`;

/** Drops qualifiers, attributes, export macros and surplus spaces. */
type Significant<
  Text,
  Types,
  Done extends string = "",
  Turns extends 0[] = [],
> = Turns["length"] extends MaxTurns ? "? "
  : Text extends `${infer Word} ${infer Rest}`
    ? Word extends "" ? Significant<Trimmed<Rest>, Types, Done, Turns>
    : Word extends MayBeDropped
      ? Kept<Word, Trimmed<Rest>, Types, Done> extends
        [infer Tokens extends string, infer After]
        ? Significant<After, Types, `${Done}${Tokens}`, [...Turns, 0]>
      : never
    : Significant<Rest, Types, `${Done}${Word} `, [...Turns, 0]>
  : Done;

type MayBeDropped =
  | "["
  | {
    [Word in keyof typeof KEYWORDS]: RoleOf<Word> extends
      "ignored" | "attribute" ? Word : never;
  }[keyof typeof KEYWORDS]
  | `${string}${typeof EXPORT_MACRO_ENDINGS[number]}`
  | typeof ANNOTATIONS[number]
  | SourceAnnotation;

type SourceAnnotation = `_${typeof ANNOTATION_STEMS[number]}${string}_`;

/** What stays of `Word`, and the text to go on with. */
type Kept<Word extends string, Rest, Types, Done> = Word extends "["
  ? [Rest extends `[${string}` ? "" : "[] ", Past<Rest, "[", "]">]
  : RoleOf<Word> extends "ignored" ? ["", Rest]
  : RoleOf<Word> extends "attribute"
    ? ["", Rest extends `(${infer Inside}` ? Past<Inside, "(", ")"> : "? "]
  : Word extends SourceAnnotation
    ? IsExportMacro<Word, "", Types, Done> extends true
      ? ["", Rest extends `(${infer Inside}` ? Past<Inside, "(", ")"> : Rest]
    : [`${Word} `, Rest]
  : [
    IsExportMacro<Word, Rest, Types, Done> extends true ? "" : `${Word} `,
    Rest,
  ];

type IsExportMacro<Word extends string, Rest, Types, Done> = Word extends
  keyof Types ? false
  : Rest extends `(${string}` ? false
  : Done extends `${string}${"struct" | "union" | "enum"} ` ? false
  : Word extends Uppercase<Word> | typeof ANNOTATIONS[number] | SourceAnnotation
    ? true
  : false;

type Trimmed<Text, Turns extends 0[] = []> = Text extends ` ${infer Rest}`
  ? Turns["length"] extends MaxTurns ? "? " : Trimmed<Rest, [...Turns, 0]>
  : Text;

/** The text after the `Close` that ends the bracket which is already open. */
type Past<
  Text,
  Open extends string,
  Close extends string,
  Depth extends 0[] = [],
  Turns extends 0[] = [],
> = Turns["length"] extends MaxTurns ? "? "
  : Text extends `${infer Inside}${Close}${infer After}`
    ? Inside extends `${string}${Open}${infer Inner}` ? Past<
        `${Inner}${Close}${After}`,
        Open,
        Close,
        [...Depth, 0],
        [...Turns, 0]
      >
    : Depth extends [0, ...infer Less extends 0[]]
      ? Past<After, Open, Close, Less, [...Turns, 0]>
    : After
  : "? ";
