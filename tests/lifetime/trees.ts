// The library in native/fixtures/trees.c.
import { c, dlopen, type Pointer } from "../../mod.ts";
import { fixture } from "../support/mod.ts";

export const Link = c.struct("Link", { value: c.int, next: c.ptr(() => Link) });
export const Tree = c.struct("Tree", {
  links: c.array(Link, 4),
  label: c.string,
});
export const Node = c.struct("Node", { tree: c.ptr(Tree), index: c.int });
export const Item = c.struct("Item", { link: c.ptr(Link) });
export const Handle = c.struct("Handle", { slot: c.int });
const First = c.fn({ parameters: [c.ptr(Tree)], result: c.ptr(Link) });
const Action = c.fn({ parameters: [], result: c.void });

const slow = <const Text extends string>(prototype: Text) =>
  ({ prototype, nonblocking: true }) as const;

/** Opens the library. `alive()` counts the trees that were made since. */
export function openTrees(portable = false) {
  const lib = dlopen(fixture("trees"), {
    alive: "int alive(void)",
    parse: "Tree *parse(void)",
    destroy: "void destroy(Tree *)",
    slow_destroy: slow("void slow_destroy(int *, Tree *)"),
    copy_tree: "Tree *copy_tree(Tree *)",
    copy_node: "Node copy_node(Node)",
    copy_into: "void copy_into(const Node *, Node *)",
    destroy_node: "void destroy_node(Node)",
    first: "Link *first(Tree *)",
    after: "Link *after(Link *)",
    after_with: "Link *after_with(Link *, Tree *)",
    first_of_node: "Link *first_of_node(const Node *)",
    first_of_nested: "Link *first_of_nested(Node **)",
    first_of_last: "Link *first_of_last(Tree **, int)",
    get_first: "First get_first(void)",
    slow_value: slow("int slow_value(int *, Link *)"),
    value_after: "int value_after(Tree *, Action)",
    root: "Node root(Tree *)",
    next: "Node next(Node)",
    root_into: "void root_into(Tree *, Node *)",
    first_into: "void first_into(Tree *, Link **)",
    two_into: "void two_into(Tree *, Item *, Item *)",
    move_on: "void move_on(Link **)",
    move_on_with: "void move_on_with(Link **, Tree *)",
    next_item: "void next_item(Item *, Link **)",
    list_into: "void list_into(Tree *, Link **, int)",
    look_at: "void look_at(Tree *, Node *)",
    open_handle: "Handle open_handle(void)",
    close_handle: "void close_handle(Handle)",
    first_of_handle: "Link *first_of_handle(Handle)",
    slow_handle: slow("int slow_handle(int *, Handle)"),
  }, { types: { Link, Tree, Node, Item, Handle, First, Action }, portable });
  const { parse, destroy } = lib.symbols, before = lib.symbols.alive();
  return {
    ...lib.symbols,
    lib,
    alive: () => lib.symbols.alive() - before,
    tree: () => parse()!.autoRelease(destroy),
  };
}

export type Trees = ReturnType<typeof openTrees>;
export type LinkPointer = Pointer<typeof Link>;
