/**
 * `c.out`, `c.inout` and `c.owned`: what only a signature can say about a type.
 *
 * @module
 */

import { releaseOverdue } from "../lifetime/release.ts";
import { Site } from "../errors/site.ts";
import { type AnyPointer, storableType, type Type } from "../types/model.ts";
import {
  checkedOwnerSize,
  ownPointer,
} from "../types/pointers/pointer_base.ts";
import { PointerTo } from "../types/pointers/pointer_type.ts";
import { Text } from "../types/pointers/string.ts";

/** A result or out-parameter that the caller releases. */
export class Owned {
  /** Reading a field twice would make two owners, so this is no full descriptor. */
  readonly misplaced =
    "is c.owned, which can only be a result or inside c.out; elsewhere use autoRelease";
  readonly size = 8;
  readonly align = 8;
  /** The pointer that C hands over. */
  readonly pointer: PointerTo;
  readonly #heldBytes: number;
  readonly #type: PointerTo | Text;
  readonly #release: (pointer: AnyPointer) => unknown;

  constructor(type: unknown, release: unknown, options: unknown = {}) {
    const action = "declare c.owned";
    if (!(type instanceof PointerTo || type instanceof Text)) {
      throw new Site(action, "the type")
        .mismatch(type, "a pointer or string type");
    }
    if (typeof release !== "function") {
      throw new Site(action, "the release").mismatch(release, "a function");
    }
    this.#heldBytes = checkedOwnerSize(options, action);
    this.#type = type;
    this.#release = release as (pointer: AnyPointer) => unknown;
    this.pointer = type instanceof Text ? new PointerTo(type.target) : type;
  }

  /** Takes over what C returned. NULL is never released. */
  take(pointer: AnyPointer | null): unknown {
    const release = this.#release;
    if (pointer === null) return null;
    if (this.#type instanceof PointerTo) {
      return ownPointer(pointer, release, this.#heldBytes);
    }
    try {
      return (pointer as unknown as { string(type: Text): string })
        .string(this.#type);
    } finally {
      releaseOverdue(release, pointer);
    }
  }

  holder(): never {
    throw new TypeError(
      new Site("make a holder", "the type", this).message(this.misplaced),
    );
  }

  toString(): string {
    return `${this.pointer}`;
  }
}

/** A pointer parameter whose storage the call provides. */
export class Directed {
  readonly misplaced: string;
  /** The type pointed to. */
  readonly type: Type;
  readonly owned: Owned | undefined;

  constructor(readonly direction: "out" | "inout", type: unknown) {
    this.misplaced = `is c.${direction}, which can only be a parameter`;
    this.owned = type instanceof Owned ? type : undefined;
    this.type = this.owned?.pointer ??
      storableType(type, `declare c.${direction}`, "the type");
    if (this.owned !== undefined && direction === "inout") {
      throw new TypeError(
        "Cannot declare c.inout: what goes in would be released twice; use c.out(c.owned(...)), or a holder",
      );
    }
  }
}
