import { assertEquals, assertMatch } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { c, Pointer, ref } from "../../mod.ts";

const Node = c.struct("Node", {
  id: c.int,
  tags: c.array(c.short, 2),
  next: c.ptr(() => Node),
});
const print = (value: unknown, options = {}) =>
  Deno.inspect(value, { breakLength: Infinity, ...options }).replaceAll(
    /0x[\da-f]+/g,
    "ADDRESS",
  );

describe("descriptors", () => {
  it("spell themselves as C does", () => {
    const Handler = c.fn({
      parameters: [c.string],
      result: c.pointer,
      variadic: true,
    });
    const spellings: [unknown, string][] = [
      [c.ulong, "unsigned long"],
      [c.number(c.size_t), "size_t"],
      [c.wstring, "const wchar_t *"],
      [c.ptr(c.ptr(Node)), "struct Node **"],
      [c.union("U", { a: c.int }), "union U"],
      [c.enum("E", { A: 0 }), "enum E"],
      [c.array(c.array(c.int, 3), 2), "int[2][3]"],
      [c.array(c.ptr(c.int), 3), "int *[3]"],
      [c.ptr(c.chars(8)), "char (*)[8]"],
      [c.fn({ parameters: [], result: c.void }), "void (*)(void)"],
      [c.array(Handler, 2), "void *(*[2])(const char *, ...)"],
    ];
    for (const [type, spelling] of spellings) assertEquals(`${type}`, spelling);
  });
});

describe("console.log", () => {
  it("shows holders and views with their contents", () => {
    assertEquals(print(c.int.holder(4)), "Holder<int>(ADDRESS) { value: 4 }");
    assertEquals(
      print(Node.create({ id: 1 })),
      "Node { id: 1, tags: short[2] [ 0, 0 ], next: null }",
    );
    assertMatch(
      print(c.array(c.int, 1000).create()),
      /^int\[1000\] \[.*\] and 900 more$/s,
    );
    assertEquals(print(c.int), "[C type int]");
  });

  it("does not follow cycles or C's pointers", () => {
    const node = Node.create();
    node.next = ref(node);
    assertMatch(print(node), /next: Pointer<struct Node>\(ADDRESS\) \}$/);
    const wild = Pointer.from(2n ** 40n)!.cast(c.int);
    assertEquals(print(wild), "Pointer<int>(ADDRESS)");
  });

  it("shows what has been disposed as such", () => {
    const holder = Node.holder(), view = holder.value, { tags } = view;
    holder[Symbol.dispose]();
    assertEquals(
      print([holder, view, tags]),
      "[ Holder<struct Node>(disposed), Node (disposed), short[2] (disposed) ]",
    );
  });

  it("finds no window onto C's memory among own properties", () => {
    const pointer = Pointer.from(c.int.holder().address)!.cast(c.int);
    for (const value of [pointer, pointer.array(1), Node.create()]) {
      const own = Reflect.ownKeys(value).map((key) => Reflect.get(value, key));
      assertEquals(own.filter((each) => typeof each === "object"), []);
    }
  });
});
