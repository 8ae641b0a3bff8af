// Parses, builds and prints JSON with Jansson. Its pack and unpack are variadic.
// packages: libjansson-dev
// bindgen: stdlib.h jansson.h --pkg-config jansson
import { deepStrictEqual as eq, match, ok } from "node:assert";
import { c, ref } from "@holdfast/ffi";
import * as J from "./bindings.ts";

using lib = J.open();
const s = lib.symbols;
const error = J.json_error_t.create();
eq(s.json_loads('{"a": [1,\n oops]}', 0, ref(error)), null);
eq(error.line, 2);
match(error.text, /invalid token/);
eq(s.json_error_code(ref(error)), J.json_error_invalid_syntax);

using root = s.json_loads(
  '{"name": "Zoë", "tags": [1, 2.5, true]}',
  0,
  ref(error),
)!.autoRelease(s.json_decref);
ok(s.json_is_object(root));
eq(s.json_string_value(s.json_object_get(root, "name")), "Zoë");
const tags = s.json_object_get(root, "tags"), values: number[] = [];
for (let i = 0; i < s.json_array_size(tags); i++) {
  const item = s.json_array_get(tags, i);
  if (s.json_is_number(item)) values.push(s.json_number_value(item));
}
eq(values, [1, 2.5]);
ok(!s.json_is_string(s.json_object_get(root, "missing")));
const keys: string[] = [];
for (
  let it = s.json_object_iter(root);
  it;
  it = s.json_object_iter_next(root, it)
) keys.push(s.json_object_iter_key(it)!);
eq(keys, ["name", "tags"]);

using made = s.json_pack(
  "{s:i, s:f, s:s, s:b, s:I}",
  "id",
  7n,
  "price",
  c.cast(c.double, 2),
  "name",
  "tea",
  "hot",
  true,
  "big",
  2n ** 40n,
)!.autoRelease(s.json_decref);
s.json_object_set(made, "tags", tags);
s.json_object_set_new(made, "ok", s.json_boolean(true));
const id = c.int.holder(), price = c.double.holder(), name = c.string.holder();
eq(
  s.json_unpack(
    made,
    "{s:i, s:f, s:s}",
    "id",
    id,
    "price",
    price,
    "name",
    name,
  ),
  0,
);
eq([id.value, price.value, name.value], [7, 2, "tea"]);

let text = "";
s.json_dump_callback(
  tags,
  (chunk, size) => (text += chunk!.string(size), 0),
  null,
  J.JSON_COMPACT,
);
eq(text, "[1,2.5,true]");
using dumped = s.json_dumps(made, J.JSON_INDENT(2) | J.JSON_SORT_KEYS)!
  .autoRelease(s.free);
eq(JSON.parse(dumped.string()).big, 2 ** 40);
