// Sends a request and a reply with ZeroMQ, and waits without stopping JS.
// packages: libzmq3-dev
// bindgen: errno.h zmq.h --pkg-config libzmq
import { deepStrictEqual as eq } from "node:assert";
import { c } from "@holdfast/ffi";
import * as Z from "./bindings.ts";

using lib = Z.open();
const s = lib.symbols;
using ctx = s.zmq_ctx_new()!.autoRelease(s.zmq_ctx_term);
using server = s.zmq_socket(ctx, Z.ZMQ_REP)!.autoRelease(s.zmq_close);
using client = s.zmq_socket(ctx, Z.ZMQ_REQ)!.autoRelease(s.zmq_close);
for (const socket of [server, client]) {
  eq(s.zmq_setsockopt(socket, Z.ZMQ_LINGER, c.int.holder(0), c.int.size), 0);
}
eq(s.zmq_bind(server, "inproc://hello"), 0);
eq(s.zmq_connect(client, "inproc://hello"), 0);
const endpoint = c.chars(256).holder(), size = c.size_t.holder(256);
s.zmq_getsockopt(server, Z.ZMQ_LAST_ENDPOINT, endpoint, size);
eq(endpoint.value, "inproc://hello");

const buffer = new Uint8Array(16);
eq(s.zmq_recv(server, buffer, buffer.length, Z.ZMQ_DONTWAIT), -1);
eq(s.zmq_errno(), Z.EAGAIN);
eq(s.zmq_send(client, "Hello", 5, 0), 5);
const items = c.array(Z.zmq_pollitem_t, 2).create([
  { socket: server, events: Z.ZMQ_POLLIN },
  { socket: client, events: Z.ZMQ_POLLIN },
]);
eq(s.zmq_poll(items, 2, 1000), 1);
eq(items[0].revents & Z.ZMQ_POLLIN, Z.ZMQ_POLLIN);
const msg = Z.zmq_msg_t.holder();
s.zmq_msg_init(msg);
eq(s.zmq_msg_recv(msg, server, 0), 5);
eq(s.zmq_msg_data(msg)!.cast(c.char).string(s.zmq_msg_size(msg)), "Hello");
s.zmq_msg_close(msg);

// Wait for the reply without stopping JS.
const recv = lib.variant("zmq_recv", { nonblocking: true });
const reply = recv(client, buffer, buffer.length, 0);
s.zmq_send(server, "World", 5, 0);
eq(new TextDecoder().decode(buffer.subarray(0, await reply)), "World");
eq(s.zmq_bind(server, "nonsense"), -1);
eq(s.zmq_strerror(s.zmq_errno()), "Invalid argument");
