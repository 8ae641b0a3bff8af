/** Apple's AArch64 rule for the extras of a variadic function: all go on the stack. */

import { homogeneousFloatSize } from "./aapcs.ts";
import type { Assignment, Passing } from "./assignment.ts";
import { integerShape, roundUp, type Shape } from "./shape.ts";

/** Completes `fixed`, the assignment of the first of `parameters`, as `va_arg` reads the rest. */
export function withAppleExtras(
  fixed: Assignment,
  parameters: readonly Shape[],
): Assignment {
  let end = 0, { stackAlign } = fixed;
  fixed.parameters.forEach((location, i) => {
    const byReference = location.kind === "reference";
    const place = byReference ? location.at : location;
    if (place.kind !== "stack") return;
    end = place.offset + (byReference ? 8 : parameters[i]!.size);
  });

  function locate(shape: Shape): Passing {
    if (shape.size > 16 && homogeneousFloatSize(shape) === null) {
      return { kind: "reference", at: locate(integerShape(8)) };
    }
    if (shape.size === 0) return { kind: "registers", pieces: [] };
    const offset = roundUp(end, Math.max(shape.align, 8));
    end = offset + shape.size;
    stackAlign = Math.max(stackAlign, shape.align);
    return { kind: "stack", offset };
  }

  const extras = parameters.slice(fixed.parameters.length).map(locate);
  return {
    ...fixed,
    parameters: [...fixed.parameters, ...extras],
    stackSize: roundUp(end, 16),
    stackAlign,
  };
}
