/**
 * The value of a module's `symbols`. A program uses few of its entries, so each is made
 * when it is first read.
 *
 * @module
 */

import { type Form, helper, type Statement } from "./forms.ts";
import {
  brackets,
  call,
  type Code,
  type Item,
  object,
  thunk,
} from "./printer.ts";
import { quote } from "./syntax.ts";

/** V8 compiles a group of entries only when one of them is read. */
const GROUP_SIZE = 64;

/** `lazily(...)` of some entries, each of which is a member that holds a function. */
export function tableValue(
  entries: readonly { name: string; value: Item }[],
  form: Form,
): Code {
  const makers = (some: typeof entries): ReturnType<typeof object> =>
    object(some.map(({ value }) => value), true);
  // TypeScript checks one object against the table's type, which it could not do for groups.
  if (form !== "js") return call("lazily", makers(entries));
  const groups: Item[] = [];
  for (let start = 0; start < entries.length; start += GROUP_SIZE) {
    const group = entries.slice(start, start + GROUP_SIZE);
    const names = quote(group.map(({ name }) => name).join(" "));
    const pair = brackets([{ code: names }, { code: thunk(makers(group)) }]);
    groups.push({ code: { ...pair, isCompact: true } });
  }
  return call("lazily", { ...brackets(groups), tall: true });
}

const FROM_OBJECT = helper(
  `/** Makes each entry when it is first read, since a program uses few of them. */
function lazily<Table>(makers: NoInfer<{ [K in keyof Table]: () => Table[K] }>): Table {
  const table = Object.create(null), made = Object.create(null);
  function access(this: keyof Table, ...given: unknown[]): unknown {
    return given.length > 0 ? made[this] = given[0] : made[this] ??= makers[this]();
  }
  for (const key in makers) {
    // One bound function is quicker to make than two closures.
    const get = access.bind(key);
    Object.defineProperty(table, key, { enumerable: true, configurable: true, get, set: get });
  }
  return Object.setPrototypeOf(table, Object.prototype);
}`,
);

const FROM_GROUPS = helper(
  `/**
 * Makes each entry when it is first read, since a program uses few of them. Even the
 * table's properties wait until a program looks at it: \`dlopen\` needs only their index.
 */
function lazily(groups) {
  const table = {}, made = [], makers = [];
  const keys = [].concat(...groups.map(([names]) => names.split(" ")));
  const at = (i) => {
    const group = Math.floor(i / ${GROUP_SIZE});
    return made[i] ??= (makers[group] ??= groups[group][1]())[keys[i]]();
  };
  const traps = Object.create(null), operations = Object.getOwnPropertyNames(Reflect);
  for (const operation of operations) {
    traps[operation] = (...args) => {
      if (operation === "get" && args[1] === Symbol.for("holdfast.index")) return { keys, at };
      for (const each of operations) delete traps[each];
      keys.forEach((key, i) => {
        const get = () => at(i), set = (entry) => made[i] = entry;
        Object.defineProperty(table, key, { enumerable: true, configurable: true, get, set });
      });
      return Reflect[operation](...args);
    };
  }
  return new Proxy(table, traps);
}`,
);

/** The function that {@linkcode tableValue} calls. */
export const LAZILY: Statement = (form) =>
  (form === "js" ? FROM_GROUPS : FROM_OBJECT)(form);
