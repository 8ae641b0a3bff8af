/**
 * `c.out`, `c.inout` and `c.owned`: what only a signature can say about a type.
 *
 * @module
 */

import type { Release } from "../lifetime/ownership.ts";
import { releaseOverdue } from "../lifetime/release.ts";
import { Site } from "../errors/site.ts";
import {
  type AnyPointer,
  type Located,
  storableType,
  type Type,
} from "../types/model.ts";
import {
  checkedOwnerOptions,
  type OwnerSettings,
  ownPointer,
  ownView,
} from "../types/owning.ts";
import { PointerTo } from "../types/pointers/pointer_type.ts";
import { Text } from "../types/pointers/string.ts";
import { RecordOf } from "../types/records/record.ts";

/** A result or out-parameter that the caller releases. */
export class Owned {
  /** Reading a field twice would make two owners, so this is no full descriptor. */
  readonly misplaced =
    "is c.owned, which can only be a result or inside c.out; elsewhere use autoRelease";
  readonly size: number;
  readonly align: number;
  /** The pointer or struct that C hands over. */
  readonly given: PointerTo | RecordOf;
  readonly #settings: OwnerSettings;
  readonly #type: PointerTo | Text | RecordOf;
  readonly #release: Release;

  constructor(type: unknown, release: unknown, options?: unknown) {
    const action = "declare c.owned";
    if (
      !(type instanceof PointerTo || type instanceof Text ||
        type instanceof RecordOf)
    ) {
      throw new Site(action, "the type")
        .mismatch(type, "a pointer or string type, or a struct or union");
    }
    if (typeof release !== "function") {
      throw new Site(action, "the release").mismatch(release, "a function");
    }
    this.#settings = checkedOwnerOptions(options, action, ["size"]);
    this.#type = type;
    this.#release = release as Release;
    this.given = type instanceof Text ? new PointerTo(type.target) : type;
    this.size = type.size;
    this.align = type.align;
  }

  /** Takes over what C returned. NULL is never released. */
  take(resource: Located | null): unknown {
    const release = this.#release;
    if (resource === null) return null;
    if (this.#type instanceof RecordOf) {
      return ownView(resource, release, this.#settings);
    }
    if (this.#type instanceof PointerTo) {
      return ownPointer(resource as AnyPointer, release, this.#settings);
    }
    try {
      return (resource as unknown as { string(type: Text): string })
        .string(this.#type);
    } finally {
      releaseOverdue(release, resource);
    }
  }

  holder(): never {
    throw new TypeError(
      new Site("make a holder", "the type", this).message(this.misplaced),
    );
  }

  toString(): string {
    return `${this.given}`;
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
    this.type = this.owned?.given ??
      storableType(type, `declare c.${direction}`, "the type");
    if (this.owned !== undefined && direction === "inout") {
      throw new TypeError(
        "Cannot declare c.inout: what goes in would be released twice; use c.out(c.owned(...)), or a holder",
      );
    }
  }
}
