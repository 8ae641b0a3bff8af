// Code that names the type of a parameter and then uses such a value. It is never run.
import { c, dlopen } from "@holdfast/ffi";
import type { InputOf, ValueOf } from "@holdfast/ffi";

const Point = c.struct("Point", { x: c.int, y: c.double });
const Visit = c.fn({ parameters: [c.ptr(c.int)], result: c.int });
const Shape = c.struct("Shape", {
  origin: Point,
  corners: c.array(Point, 2),
  weights: c.array(c.double, 2),
  name: c.string,
  next: c.ptr(Point),
  visit: Visit,
});
const Row = c.array(c.double, 2);
const { move, draw, show } = dlopen("c", {
  move: { parameters: [Point], result: c.void },
  draw: { parameters: [Shape], result: c.void },
  show: { parameters: [c.in(Point)], result: c.void },
}).symbols;

export function point(given: Parameters<typeof move>[0]) {
  const { x = 0, y = 0 } = given;
  const key: keyof typeof given = "x";
  const input: InputOf<typeof Point> = given;
  show(given);
  move({ ...given, x: Number(x) + y });
  return [given[key], input, Point.create(given)];
}

export function shape(given: Parameters<typeof draw>[0]) {
  const y: number | undefined = given.origin?.y;
  const weights: number[] = [...given.weights ?? []];
  const visit: InputOf<typeof Visit> | undefined = given.visit;
  const input: InputOf<typeof Shape> = given;
  Shape.create({ next: given.next, corners: given.corners, name: given.name });
  move(given.origin!);
  return [y, weights, visit, input, given.corners?.at(0)?.x];
}

export function row(given: NonNullable<Parameters<typeof Row.create>[0]>) {
  const input: InputOf<typeof Row> = given;
  const first: number | undefined = given.at(0);
  return [input, first, given.length, Math.max(...given)];
}

export const made = (given: Parameters<typeof Point.create>[0]) => given?.x;
export const held = (given: Parameters<typeof Point.holder>[0]) => given?.x;
export const assigned = (given: Parameters<typeof Shape.assign>[1]) =>
  given.origin?.x;
export const byPointer = (given: Parameters<typeof show>[0]) =>
  given !== null && "y" in given ? given.y?.toFixed() : undefined;
export const view = (
  given: Extract<Parameters<typeof move>[0], ValueOf<typeof Point>>,
): number => given.x;
