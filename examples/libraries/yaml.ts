// packages: libyaml-dev
// bindgen: yaml.h --pkg-config yaml-0.1
import { deepStrictEqual as eq, match } from "node:assert";
import { ref } from "@holdfast/ffi";
import * as Y from "./bindings.ts";

using lib = Y.open();
const s = lib.symbols;
function scalars(text: string): string[] {
  const parser = Y.yaml_parser_t.create(),
    event = Y.yaml_event_t.create(),
    found: string[] = [];
  const input = new TextEncoder().encode(text);
  eq(s.yaml_parser_initialize(ref(parser)), 1);
  s.yaml_parser_set_input_string(ref(parser), input, input.length);
  try {
    for (let done = false; !done; s.yaml_event_delete(ref(event))) {
      if (!s.yaml_parser_parse(ref(parser), ref(event))) {
        throw new Error(
          `${parser.problem!.string()} at line ${parser.problem_mark.line}`,
        );
      }
      if (event.type === Y.YAML_SCALAR_EVENT) {
        found.push(event.data.scalar.value!.string(event.data.scalar.length));
      }
      done = event.type === Y.YAML_STREAM_END_EVENT;
    }
  } catch (error) {
    found.push((error as Error).message);
  }
  s.yaml_parser_delete(ref(parser));
  return found;
}
eq(scalars("name: Zoë\ntags: [a, b]\n"), ["name", "Zoë", "tags", "a", "b"]);
match(scalars("a: [1\nb: 2").at(-1)!, /did not find expected .* at line 1/);

const emitter = Y.yaml_emitter_t.create(), event = Y.yaml_event_t.create();
let output = "";
s.yaml_emitter_initialize(ref(emitter));
using write = Y.yaml_write_handler_t.callback((
  _data,
  buffer,
  size,
) => ((output += buffer!.string(size)), 1));
s.yaml_emitter_set_output(ref(emitter), write, null);
const emit = (made: number) =>
  eq([made, s.yaml_emitter_emit(ref(emitter), ref(event))], [1, 1]);
emit(s.yaml_stream_start_event_initialize(ref(event), Y.YAML_UTF8_ENCODING));
emit(s.yaml_document_start_event_initialize(ref(event), null, null, null, 1));
emit(
  s.yaml_mapping_start_event_initialize(
    ref(event),
    null,
    Y.YAML_MAP_TAG,
    1,
    Y.YAML_ANY_MAPPING_STYLE,
  ),
);
for (const word of ["fruit", "apple"]) {
  emit(
    s.yaml_scalar_event_initialize(
      ref(event),
      null,
      Y.YAML_STR_TAG,
      word,
      word.length,
      1,
      0,
      Y.YAML_PLAIN_SCALAR_STYLE,
    ),
  );
}
emit(s.yaml_mapping_end_event_initialize(ref(event)));
emit(s.yaml_document_end_event_initialize(ref(event), 1));
emit(s.yaml_stream_end_event_initialize(ref(event)));
s.yaml_emitter_delete(ref(emitter));
eq(output, "fruit: apple\n");
