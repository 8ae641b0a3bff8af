// `{ parent }`, `disown`, and `c.owned` for a struct by value.
import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { c, type Holder, Pointer } from "../../mod.ts";
import { coldAndHot, collectGarbage } from "../support/mod.ts";
import { perturbed } from "./perturbed.ts";
import { begin, churn, letters } from "./support.ts";
import { Handle, Link, Node, openTrees, Tree } from "./trees.ts";

type Owner = Holder<typeof Tree>;

/** The library, and a maker of owners that log their releases. */
function openLogged() {
  const t = openTrees(), log: string[] = [];
  const own = (name: string, parent?: Owner, then?: () => unknown): Owner =>
    t.parse()!.autoRelease((tree) => {
      log.push(name);
      t.destroy(tree);
      return then?.();
    }, { parent });
  return { t, log, own };
}

const fail = (message: string) => () => {
  throw new Error(message);
};

perturbed(import.meta.url, "parents and children", (it) => {
  it("are disposed children first, newest first", async () => {
    const { t, log, own } = openLogged();
    const parent = own("parent"), older = own("older", parent);
    const gone = own("gone", parent), newer = own("newer", parent);
    await collectGarbage();
    const grandchild = own("grandchild", older);
    gone[Symbol.dispose]();
    parent[Symbol.dispose]();
    assertEquals(log, ["gone", "newer", "grandchild", "older", "parent"]);
    for (const child of [older, newer, grandchild]) {
      assertThrows(() => t.first(child), TypeError, "disposed");
      child[Symbol.dispose]();
    }
    assertEquals(t.alive(), 0);
  });

  it("are collected children first, and a child can go alone", async () => {
    const { log, own } = openLogged(), kept: Owner[] = [];
    (() => {
      const parent = own("parent");
      own("dropped", parent);
      kept.push(own("grandchild", own("child", parent)));
    })();
    await collectGarbage();
    assertEquals(log, ["dropped"]);
    kept.pop();
    await collectGarbage();
    assertEquals(log, ["dropped", "grandchild", "child", "parent"]);
  });

  it("let the parent go once the child is disposed", async () => {
    const { log, own } = openLogged();
    const child = (() => own("child", own("parent")))();
    child[Symbol.dispose]();
    await collectGarbage();
    assertEquals([log, `${child}`.includes("disposed")], [
      ["child", "parent"],
      true,
    ]);
  });

  it("let a child's release use the parent, or dispose it", () => {
    const { t, log, own } = openLogged(), parent = own("parent");
    own(
      "child",
      parent,
      () =>
        log.push(
          `${t.first(parent)!.value.value} ${parent.value.links.at(1).value}`,
        ),
    );
    own("last", parent, () => parent[Symbol.dispose]())[Symbol.dispose]();
    assertEquals(log, ["last", "child", "10 11", "parent"]);
    assertThrows(() => parent.value, TypeError, "disposed");
  });

  it("wait for a call on the child, and so does the library", async () => {
    const { t, log, own } = openLogged(), parent = own("parent");
    const child = own("child", parent);
    const call = begin((gate) => t.slow_value(gate, child.cast(Link)));
    parent[Symbol.dispose]();
    t.lib.close();
    assertEquals(log, []);
    assertEquals([await call.finish(), log], [10, ["child", "parent"]]);
  });

  it("wait for a blocking call whose callback disposes the parent", () => {
    const { t, log, own } = openLogged(), parent = own("parent");
    const value = t.value_after(own("child", parent), () => {
      parent[Symbol.dispose]();
      log.push("callback");
    });
    assertEquals([value, log], [10, ["callback", "child", "parent"]]);
  });

  for (const returned of [true, false]) {
    it(`wait for a nonblocking release, its promise returned: ${returned}`, async () => {
      const { t, log, own } = openLogged(), gate = new Int32Array(1);
      const { promise, resolve } = Promise.withResolvers<void>();
      const parent = own("parent", undefined, resolve);
      t.parse()!.autoRelease((tree) => {
        const call = t.slow_destroy(gate, tree);
        return returned ? call : undefined;
      }, { parent });
      parent[Symbol.dispose]();
      t.lib.close();
      await collectGarbage();
      assertEquals(log, []);
      Atomics.store(gate, 0, 1);
      await promise;
      assertEquals(log, ["parent"]);
    });
  }

  it("wait for an async release at collection", async () => {
    const { log, own } = openLogged();
    const { promise, resolve } = Promise.withResolvers<void>();
    (() => void own("child", own("parent"), () => promise))();
    await collectGarbage();
    assertEquals(log, ["child"]);
    resolve();
    await collectGarbage();
    assertEquals(log, ["child", "parent"]);
  });

  it("are all released although a release throws", async () => {
    const { t, log, own } = openLogged(), parent = own("parent");
    own("older", parent, fail("second"));
    own("newer", parent, fail("first"));
    assertThrows(() => parent[Symbol.dispose](), Error, "first");
    assertEquals(log.splice(0), ["newer", "older", "parent"]);
    const other = own("parent"), child = own("child", other, fail("late"));
    const call = begin((gate) => t.slow_value(gate, child.cast(Link)));
    other[Symbol.dispose]();
    await assertRejects(() => call.finish(), Error, "late");
    assertEquals(log, ["child", "parent"]);
  });

  it("refuse a parent that is disposed or owns nothing", () => {
    const { t, own } = openLogged(), tree = t.parse()!, parent = own("parent");
    const adopt = (parent: unknown) => () =>
      tree.autoRelease(t.destroy, { parent: parent as Owner });
    for (
      const wrong of [
        tree,
        parent.add(0),
        Tree.holder(),
        Node.create(),
        null,
        1,
      ]
    ) {
      assertThrows(adopt(wrong), TypeError, "an owning pointer");
    }
    assertThrows(
      () => tree.autoRelease(t.destroy, parent as never),
      TypeError,
      "the options",
    );
    own(
      "child",
      parent,
      () => assertThrows(adopt(parent), TypeError, "disposed"),
    );
    parent[Symbol.dispose]();
    assertThrows(adopt(parent), TypeError, "disposed");
    t.destroy(tree);
    assertEquals(t.alive(), 0);
  });

  it("may be very deep, or very many", async () => {
    const COUNT = 20_000, order: number[] = [], address = Pointer.from(8n)!;
    const own = (i: number, parent?: Holder, result?: unknown) =>
      address.autoRelease(() => (order.push(i), result), { parent });
    const chain = (last?: unknown) => {
      const top = own(0);
      for (let i = 1, at = top; i <= COUNT; i++) {
        at = own(i, at, i === COUNT ? last : undefined);
      }
      return top;
    };
    const check = () => {
      assert(order.every((n, i) => n === COUNT - i));
      assertEquals(order.splice(0).length, COUNT + 1);
    };
    chain()[Symbol.dispose]();
    check();
    chain(Promise.resolve())[Symbol.dispose]();
    await collectGarbage();
    check();
    (() => void chain())();
    while (order.length <= COUNT) await collectGarbage();
    check();
    const top = own(0);
    for (let i = 1; i <= COUNT; i++) own(i, top);
    top[Symbol.dispose]();
    check();
  });

  it("disown gives a plain pointer, and never releases", async () => {
    const { t, log, own } = openLogged();
    coldAndHot(() => {
      using owner = own("owner");
      const view = owner.value, plain = owner.disown();
      for (
        const use of [
          () => t.first(owner),
          () => view.label,
          () => owner.disown(),
        ]
      ) {
        assertThrows(use, TypeError, "disowned");
      }
      assertThrows(() => (plain as Owner).disown(), TypeError, "owns nothing");
      t.destroy(plain);
    });
    await collectGarbage();
    assertEquals([log, t.alive()], [[], 0]);
    assertThrows(() => c.int.holder().disown(), TypeError, "holder");
  });

  it("disown keeps the targets of the fields", async () => {
    const { t } = openLogged();
    const plain = (() => {
      const owner = t.tree();
      owner.value.label = letters();
      return owner.disown();
    })();
    await churn();
    assertEquals(plain.value.label, letters());
    plain.value.label = null;
    t.destroy(plain);
  });

  it("disown frees a child from its parent, and disposes a parent's children", () => {
    const { t, log, own } = openLogged(), parent = own("parent");
    const free = own("free", parent).disown(), child = own("child", parent);
    own("throws", parent, fail("failed"));
    assertThrows(() => parent.disown(), Error, "failed");
    own("late", parent);
    t.destroy(parent.disown());
    assertEquals([log, t.first(free)!.value.value], [[
      "throws",
      "child",
      "late",
    ], 10]);
    assertThrows(() => child.value, TypeError, "disposed");
    t.destroy(free);
  });

  it("disown during a call leaves the call alone", async () => {
    const { t, log, own } = openLogged(), parent = own("parent");
    const child = own("child", parent);
    const call = begin((gate) => t.slow_value(gate, child.cast(Link)));
    const plain = child.disown();
    parent[Symbol.dispose]();
    assertEquals(log, []);
    assertEquals([await call.finish(), log], [10, ["parent"]]);
    t.destroy(plain);
  });

  for (const portable of [false, true]) {
    it(`c.owned gives a disposable view, portable: ${portable}`, async () => {
      const t = openTrees(portable), Owned = c.owned(Node, t.destroy_node);
      const copy = t.lib.variant("copy_node", { result: Owned });
      const copyOut = t.lib.variant("copy_into", {
        parameters: [c.in(Node), c.out(Owned)],
      });
      coldAndHot(() => {
        using a = copy({ index: 1 }), b = copyOut(a)[0], d = copy(b);
        assertEquals([t.alive(), Node.toObject(b).index], [3, 1]);
        t.destroy_node(d.disown());
        a[Symbol.dispose]();
        assertThrows(() => t.next(a), TypeError, "disposed");
        assertEquals(t.alive(), 1);
      });
      const kept = (() => [copy(copy(copy({}))).tree!])();
      await collectGarbage();
      assertEquals(t.alive(), 1);
      kept.pop();
      await collectGarbage();
      assertEquals(t.alive(), 0);
    });
  }

  it("a struct without pointers can be an owner and a parent", async () => {
    const { t, log } = openLogged();
    const open = t.lib.variant("open_handle", {
      result: c.owned(Handle, t.close_handle),
    });
    const kept = (() => [t.first_of_handle(open())])();
    await collectGarbage();
    assertEquals(t.alive(), 1);
    kept.pop();
    await collectGarbage();
    const parent = open(), call = begin((gate) => t.slow_handle(gate, parent));
    c.int.holder().autoRelease(() => log.push("child"), { parent });
    parent[Symbol.dispose]();
    assertEquals([t.alive(), await call.finish(), t.alive(), log], [1, 10, 0, [
      "child",
    ]]);
  });
});
