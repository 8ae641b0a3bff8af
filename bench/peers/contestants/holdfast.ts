// Holdfast, as its manual has it: only the public API, and every check on.
import { c, dlopen } from "@holdfast/ffi";
import {
  type Entries,
  LIBRARY,
  makeArrays,
  makePoints,
  multiply,
  PARTICLE_COUNT,
  readText,
  stringEntries,
} from "../inputs.ts";
import { useManyTypes } from "./holdfast_crowd.ts";
import { sqlite, walk } from "./holdfast_jobs.ts";

useManyTypes();

const Point = c.struct("Point", { x: c.double, y: c.double });
const Vector = c.struct("Vector", { x: c.double, y: c.double, z: c.double });
const Node = c.struct("Node", { id: c.int, weight: c.int });
const Particle = c.struct("Particle", {
  x: c.float,
  y: c.float,
  z: c.float,
  charge: c.int,
});
const Binary = c.fn({ parameters: [c.int, c.int], result: c.int });

const { symbols } = dlopen(LIBRARY, {
  add: { parameters: [c.int, c.int], result: c.int },
  store_triple: { parameters: [c.int, c.ptr(c.int)], result: c.void },
  sum_ints: { parameters: [c.ptr(c.int), c.int], result: c.int },
  probe_text: { parameters: [c.string, c.int], result: c.int },
  text_at: { parameters: [c.int, c.int], result: c.string },
  weigh_point: { parameters: [Point], result: c.double },
  make_point: { parameters: [c.int], result: Point },
  make_vector: { parameters: [c.int], result: Vector },
  node_at: { parameters: [c.int], result: c.ptr(Node) },
  get_subtract: { parameters: [], result: Binary },
  apply: { parameters: [Binary, c.int], result: c.int },
  get_particles: { parameters: [], result: c.ptr(Particle) },
});

/** Every row. */
export const entries: Entries = {
  scalar: () => (i) => symbols.add(i, i >> 3),
  out: () => {
    const out = c.int.holder();
    return (i) => {
      symbols.store_triple(i & 0xffff, out);
      return out.value;
    };
  },
  "array-kept": () => {
    const Ints = c.array(c.int, 16);
    const arrays = makeArrays().map((values) => Ints.create(values));
    return (i) => {
      const array = arrays[i & 15];
      array.set(0, i & 0xffff);
      return symbols.sum_ints(array, 16);
    };
  },
  "array-typed": () => {
    const arrays = makeArrays();
    return (i) => {
      const array = arrays[i & 15];
      array[0] = i & 0xffff;
      return symbols.sum_ints(array, 16);
    };
  },
  ...stringEntries(
    (texts) => (i) => symbols.probe_text(texts[i & 255], i >> 8),
    (kind) => (i) => readText(symbols.text_at(kind, i & 255)!, i),
  ),
  "struct-in-view": () => {
    const point = Point.create({ y: 0.5 });
    return (i) => {
      point.x = i & 0xffff;
      return symbols.weigh_point(point);
    };
  },
  "struct-in-object": () => {
    const points = makePoints();
    return (i) => symbols.weigh_point(points[i & 255]);
  },
  "struct-out-16": () => (i) => {
    const point = symbols.make_point(i & 0xffff);
    return 2 * point.x + 4 * point.y;
  },
  "struct-out-24": () => (i) => {
    const vector = symbols.make_vector(i & 0xffff);
    return 2 * vector.x + 4 * vector.y + 8 * vector.z;
  },
  pointer: () => (i) => {
    const node = symbols.node_at(i & 1023)!.value;
    return node.id + 2 * node.weight;
  },
  "function-pointer": () => {
    const subtract = symbols.get_subtract()!;
    return (i) => subtract(i, i >> 3);
  },
  callback: () => {
    const callback = Binary.callback(multiply);
    return (i) => symbols.apply(callback, i);
  },
  "field-sum": () => () => {
    const particles = symbols.get_particles()!.array(PARTICLE_COUNT);
    let sum = 0;
    for (let i = 0; i < PARTICLE_COUNT; i++) {
      sum = (sum + particles.at(i).charge) | 0;
    }
    return sum;
  },
  sqlite,
  walk,
};
