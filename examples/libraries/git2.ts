// Makes a repository with two commits, then calls libgit2 on a thread of its own.
// packages: libgit2-dev
// bindgen: git2.h --pkg-config libgit2
import { deepStrictEqual as eq, match } from "node:assert";
import { c, NativeThread } from "@holdfast/ffi";
import * as G from "./bindings.ts";

using lib = G.open();
const s = lib.symbols;
s.git_libgit2_init();
const repo = c.ptr(G.git_repository).holder(),
  index = c.ptr(G.git_index).holder();
const author = c.ptr(G.git_signature).holder(),
  tree = c.ptr(G.git_tree).holder();
const head = c.ptr(G.git_commit).holder(), id = G.git_oid.holder();
eq(s.git_repository_init(repo, "repo", 0), 0);
eq(s.git_signature_now(author, "A", "a@example.invalid"), 0);
eq(s.git_repository_index(index, repo.value), 0);
for (const name of ["one", "two"]) {
  Deno.writeTextFileSync(`repo/${name}`, name);
  eq(
    s.git_index_add_all(
      index.value,
      { strings: [name], count: 1 },
      0,
      null,
      null,
    ),
    0,
  );
  s.git_index_write_tree(id, index.value);
  s.git_tree_lookup(tree, repo.value, id);
  const parents = head.value ? [head.value] : [];
  eq(
    s.git_commit_create(
      id,
      repo.value,
      "HEAD",
      author.value,
      author.value,
      null,
      name,
      tree.value,
      parents.length,
      parents,
    ),
    0,
  );
  s.git_commit_lookup(head, repo.value, id);
}
eq([s.git_commit_message(head.value), s.git_commit_parentcount(head.value)], [
  "two",
  1,
]);

// libgit2 keeps its last error for each thread.
using thread = new NativeThread();
const openRepository = lib.variant("git_repository_open", { thread });
const lastError = lib.variant("git_error_last", { thread });
eq(
  await openRepository(c.ptr(G.git_repository).holder(), "nowhere"),
  G.GIT_ENOTFOUND,
);
match((await lastError())!.value.message!.string(), /nowhere/);
