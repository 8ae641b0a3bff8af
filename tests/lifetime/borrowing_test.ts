// What C lends keeps the owners of the call's arguments from being collected.
import { assert, assertEquals } from "@std/assert";
import { c, dlopen, NativeThread, ref } from "../../mod.ts";
import { coldAndHot, collectGarbage, fixture } from "../support/mod.ts";
import { perturbed } from "./perturbed.ts";
import { begin } from "./support.ts";
import {
  Item,
  Link,
  type LinkPointer,
  Node,
  openTrees,
  Tree,
  type Trees,
} from "./trees.ts";

const LinkOut = c.ptr(Link);
const FIRST = { parameters: [c.ptr(Tree)], result: LinkOut } as const;

/** Each makes one tree, and gives only what leads to its first link. */
const WAYS: Record<string, (t: Trees) => unknown> = {
  "a result": (t) => t.first(t.tree()),
  "a result of results": (t) =>
    t.after(t.after(t.after(t.after(t.first(t.tree()))))),
  "a nonblocking call": (t) =>
    t.lib.variant("first", { nonblocking: true })(t.tree()),
  "a call on a thread": async (t) => {
    await using thread = new NativeThread();
    return await t.lib.variant("first", { thread })(t.tree());
  },
  "a call with errno": (t) =>
    t.lib.variant("first", { errno: true })(t.tree()).value,
  "a variadic extra": (t) =>
    dlopen(fixture("trees"), {
      first_of_extra: { parameters: [c.int], result: LinkOut, variadic: true },
    }).symbols.first_of_extra.with(c.ptr(Tree))(0, t.tree()),
  "a function pointer": (t) => t.get_first()!(t.tree()),
  "a dynamic call": (t) =>
    t.lib.call("first", {
      returning: LinkOut,
      taking: [c.ptr(Tree)],
      as: [t.tree()],
    })[0],
  "an inline function": (t) => {
    const tree = t.parse()!, inline = () => () => tree.cast(Link);
    return c.inline({ f: { ...FIRST, inline } }, "f")(
      tree.autoRelease(t.destroy),
    );
  },
  "an inline function's struct": (t) => {
    const tree = t.parse()!, inline = () => () => ({ link: tree.cast(Link) });
    return c.inline({ f: { ...FIRST, result: Item, inline } }, "f")(
      tree.autoRelease(t.destroy),
    ).link;
  },
  "c.out": (t) =>
    t.lib.variant("first_into", { parameters: [c.ptr(Tree), c.out(LinkOut)] })(
      t.tree(),
    )[0],
  "c.out of a struct": (t) =>
    t.first_of_node(
      t.lib.variant("root_into", { parameters: [c.ptr(Tree), c.out(Node)] })(
        t.tree(),
      )[0],
    ),
  "c.inout": (t) =>
    t.lib.variant("move_on", { parameters: [c.inout(LinkOut)] })(
      t.first(t.tree())!.add(3),
    )[0],
  "a holder that C fills": (t) => {
    const link = LinkOut.holder();
    t.first_into(t.tree(), link);
    return link.value;
  },
  "a holder that C advances": (t) => {
    const link = LinkOut.holder(t.first(t.tree()));
    for (let i = 0; i < 4; i++) t.move_on(link);
    t.move_on(link);
    return link.value!.add(-1);
  },
  "a struct that C fills": (t) => {
    const node = Node.holder();
    t.root_into(t.tree(), node);
    return t.first_of_node(node);
  },
  "a struct that is filled after it was stored": (t) => {
    const node = Node.holder(), outer = c.ptr(Node).holder(node);
    t.root_into(t.tree(), node);
    return t.first_of_nested(outer);
  },
  "an iterator's item": (t) => {
    const cursor = Item.holder({ link: t.first(t.tree()) }),
      link = LinkOut.holder();
    t.next_item(cursor, link);
    return link.value;
  },
  "the end of a long array that C fills": async (t) => {
    const links = c.array(LinkOut, 200).create();
    t.list_into(t.tree(), links, 200);
    for (let i = 0; i < 199; i++) links.set(i, null);
    await collectGarbage();
    return links.at(199);
  },
  "a field of an owner": (t) => t.tree().value.links.at(3).next,
  "a field of a result": (t) => t.first(t.tree())!.at(2).next!.value.next,
  "a field of a returned struct": (t) =>
    t.next(t.root(t.tree())).tree!.cast(Link),
  "add, far and back": (t) => t.first(t.tree())!.add(1e7).add(-1e7),
  "an array view and ref": (t) => ref(t.first(t.tree())!.array(4).at(0)),
  "a copy of a returned struct": (t) =>
    t.first_of_node(Node.create(t.root(t.tree()))),
  "a copy of C's struct": (t) => Link.create(t.first(t.tree())!.at(3)).next,
  "a struct as plain data": (t) =>
    t.first_of_node(Node.toObject(t.root(t.tree()))),
  "an owner in a plain object": (t) => t.first_of_node({ tree: t.tree() }),
  "an owner in a struct by value": (t) =>
    t.first_of_node(t.next({ tree: t.tree() })),
  "an owner two fields away": (t) =>
    t.first_of_nested([Node.holder({ tree: t.tree() })]),
  "an owner at the end of a long list": (t) => {
    const others = Array.from({ length: 99 }, () => Tree.holder());
    return t.first_of_last([...others, t.tree()], 100);
  },
};

async function heapAfter(work: () => void): Promise<number> {
  await collectGarbage();
  const before = Deno.memoryUsage().heapUsed;
  work();
  await collectGarbage();
  return Deno.memoryUsage().heapUsed - before;
}

perturbed(import.meta.url, "borrowed results", (it) => {
  for (const [name, way] of Object.entries(WAYS)) {
    it(`keep their tree, and then let it go: ${name}`, async () => {
      const t = openTrees(), kept: LinkPointer[] = [];
      await (async () => void kept.push(await way(t) as LinkPointer))();
      await collectGarbage();
      assertEquals(t.alive(), 1);
      (() => assertEquals(kept.pop()!.value.value, 10))();
      await collectGarbage();
      assertEquals(t.alive(), 0);
    });
  }

  for (const portable of [false, true]) {
    it(`keep their trees in optimised code, portable: ${portable}`, async () => {
      const t = openTrees(portable), kept: unknown[] = [];
      const check = () => void kept.push(t.first(t.tree()), t.root(t.tree()));
      coldAndHot(check, t.first, t.root);
      await collectGarbage();
      assertEquals(t.alive(), kept.length);
      kept.length = 0;
      await collectGarbage();
      assertEquals(t.alive(), 0);
    });
  }

  it("keep every one of many owners", async () => {
    const t = openTrees(), kept = [t.first(t.tree())];
    (() => {
      for (let i = 0; i < 300; i++) kept[0] = t.after_with(kept[0], t.tree());
    })();
    await collectGarbage();
    assertEquals(t.alive(), 301);
    kept.pop();
    await collectGarbage();
    assertEquals(t.alive(), 0);
  });

  it("keep their tree during a nonblocking call", async () => {
    const t = openTrees();
    const call = begin((gate) => t.slow_value(gate, t.first(t.tree())));
    await collectGarbage();
    assertEquals([t.alive(), await call.finish()], [1, 10]);
    await collectGarbage();
    assertEquals(t.alive(), 0);
  });

  it("do not delay a dispose", () => {
    const t = openTrees(), tree = t.tree(), link = t.first(tree)!;
    const { address } = link;
    tree[Symbol.dispose]();
    assertEquals([t.alive(), link.address], [0, address]);
  });

  it("build no chain in a loop", async () => {
    const t = openTrees();
    using a = t.tree(), b = t.tree(), d = t.tree();
    let link = t.first(a), node = t.root(a);
    const grown = await heapAfter(() => {
      for (let i = 0; i < 30_000; i++) {
        using passing = t.tree();
        link =
          t.after_with(t.after_with(link, [a, b, d][i % 3]), passing)!.value
            .next;
        node = t.next({ tree: t.next(node).tree });
      }
    });
    assert(grown < 1 << 20, `${grown} bytes`);
    assertEquals([link!.value.value, node.index], [10, 1]);
  });

  it("keep only the latest tree in outputs that are filled again", async () => {
    const t = openTrees(), link = LinkOut.holder();
    const a = Item.holder(), b = Item.holder();
    (() => {
      for (let i = 0; i < 50; i++) t.first_into(t.tree(), link);
    })();
    await collectGarbage();
    assertEquals([t.alive(), link.value!.value.value], [1, 10]);
    link.value = null;
    (() => {
      for (let i = 0; i < 50; i++) t.two_into(t.tree(), a, b);
    })();
    await collectGarbage();
    assert(t.alive() <= 2, `${t.alive()} trees`);
    assertEquals(b.value.link!.value.value, 11);
    a.value.link = b.value.link = null;
    await collectGarbage();
    assertEquals(t.alive(), 0);
  });

  it("notice a new owner at the address of one that was disposed", async () => {
    const t = openTrees(), link = LinkOut.holder(), tree = t.parse()!;
    (() => {
      {
        using earlier = tree.autoRelease(() => {});
        t.first_into(earlier, link);
      }
      t.first_into(tree.autoRelease(t.destroy), link);
    })();
    await collectGarbage();
    assertEquals([t.alive(), link.value!.value.value], [1, 10]);
    link.value = null;
    await collectGarbage();
  });

  it("keep what JS stored in a holder that C advances with another owner", async () => {
    const t = openTrees();
    const links = (() => [
      LinkOut.holder(t.tree().cast(Link)),
      LinkOut.holder(t.first(t.tree())),
    ])();
    (() => {
      for (let i = 0; i < 5; i++) {
        for (const link of links) t.move_on_with(link, t.tree());
      }
    })();
    await collectGarbage();
    // Each holder has its own tree, and the latest of the others.
    assertEquals(t.alive(), 4);
    (() =>
      assertEquals(links.splice(0).map((link) => link.value!.value.value), [
        11,
        11,
      ]))();
    await collectGarbage();
    assertEquals(t.alive(), 0);
  });

  it("leave alone a struct that C did not write to", async () => {
    const t = openTrees(),
      plain = t.parse()!,
      node = Node.holder({ tree: plain });
    (() => t.look_at(t.tree(), node))();
    await collectGarbage();
    assertEquals([t.alive(), node.value.index], [1, 0]);
    t.destroy(plain);
  });

  it("start afresh when they become owners", async () => {
    const t = openTrees(), kept = { tree: t.tree(), nodes: [] as Disposable[] };
    const release = (node: { value: Parameters<typeof t.destroy_node>[0] }) =>
      t.destroy_node(node.value);
    (() => {
      let byValue = Node.holder({ tree: t.parse() }).autoRelease(release);
      let filled = Node.holder({ tree: t.parse() }).autoRelease(release);
      for (let i = 0; i < 30; i++) {
        kept.tree = t.copy_tree(kept.tree)!.autoRelease(t.destroy);
        byValue = ref(t.copy_node(byValue.value)).autoRelease(release);
        const copy = Node.holder();
        t.copy_into(filled, copy);
        filled = copy.autoRelease(release);
      }
      kept.nodes.push(byValue, filled);
    })();
    await collectGarbage();
    assertEquals(t.alive(), 3);
    for (const each of [kept.tree, ...kept.nodes]) each[Symbol.dispose]();
    assertEquals(t.alive(), 0);
  });

  it("make no cycle when they are stored in their own tree", async () => {
    const t = openTrees();
    (() => {
      const tree = t.tree(), link = t.first(tree)!;
      tree.value.links.at(1).next = link;
      link.value.next = t.after(link);
      link.set(2, { next: link });
    })();
    await collectGarbage();
    assertEquals(t.alive(), 0);
  });

  it("share what JS stores through them with plain pointers", () => {
    const t = openTrees(), plain = t.parse()!, mine = Link.holder();
    using tree = plain.autoRelease(t.destroy);
    t.first(tree)!.value.next = mine;
    // Only a pointer that is known to be into `mine` has its extent.
    assertEquals(
      t.first(plain)!.value.next!.cast(c.void).bytes().length,
      Link.size,
    );
    t.first(tree)!.value.next = null;
  });
});
