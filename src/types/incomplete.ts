import { Site } from "../errors/site.ts";
import type { Code } from "../codegen/code.ts";
import { Descriptor } from "./descriptor.ts";
import { declare, type Place, uniqueRepresentation } from "./model.ts";

/** `void` or an opaque type: something that only a pointer can stand for. */
export class Incomplete extends Descriptor {
  constructor(
    readonly name: string,
    readonly representation: string = uniqueRepresentation(),
    readonly unstorable?: string,
  ) {
    super(undefined);
  }

  spell(declarator: string): string {
    return declare(this.name, declarator);
  }

  emitRead(code: Code, _place: Place, site: Site): string {
    return code.call(refuseAccess, code.constant(site, "site"));
  }

  emitWrite(code: Code, place: Place, _value: string, site: Site): void {
    code.line(`${this.emitRead(code, place, site)};`);
  }

  override get holder(): () => never {
    const site = new Site("make a holder", "the type", this);
    return (): never => {
      throw new TypeError(
        site.message(
          this.unstorable ?? "has no size; make a holder of c.ptr to it",
        ),
      );
    };
  }
}

function refuseAccess(site: Site): never {
  throw new TypeError(site.message("has no known layout; cast the pointer"));
}

/** `void`. */
export const voidDescriptor: Incomplete = new Incomplete("void", "void");

/** `va_list`, which has no layout here: a signature takes it as a parameter. */
export const vaListDescriptor: Incomplete = new Incomplete(
  "va_list",
  uniqueRepresentation(),
  "can only be a parameter, since a list ends with the callback that got it",
);
