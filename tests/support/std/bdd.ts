// Stands in for @std/testing/bdd where that is not in Deno's cache. The narrow
// signatures keep tests to what both runners do alike.
import * as node from "node:test";

type Body = () => void | Promise<void>;

/** Groups tests. */
export function describe(name: string, body: () => void): void {
  node.describe(name, body);
}

/** Declares a test. */
export function it(name: string, body: Body): void {
  node.it(name, () => body());
}

/** Runs `body` before the first test of the group. */
export function beforeAll(body: Body): void {
  node.before(() => body());
}

/** Runs `body` after the last test of the group. */
export function afterAll(body: Body): void {
  node.after(() => body());
}
