import { isWorker } from "../platform/thunks/sentinel.ts";
import { AsyncCalls } from "./objects/async_calls.ts";
import { Callbacks } from "./objects/callbacks.ts";
import { Channel } from "./messages/channel.ts";
import { Classes } from "./objects/classes.ts";
import { EventLoop } from "./objects/event_loop.ts";
import { Exports } from "./messages/exports.ts";
import { Collector } from "./objects/collector.ts";
import { Scopes } from "./objects/scopes.ts";
import type { Jni } from "./vm/jni.ts";
import { CALL, RETURNED, WAKE } from "./messages/protocol.ts";
import { bindServices, type Services } from "./messages/services.ts";
import { Session } from "./vm/session.ts";

/** The parts of one thread's connection to the JVM. */
export interface Bridge {
  readonly session: Session;
  readonly channel: Channel;
  readonly services: Services;
  readonly classes: Classes;
  readonly asyncCalls: AsyncCalls;
  readonly scopes: Scopes;
}

/** Connects this thread, which `jni` belongs to. */
export function connect(jni: Jni): Bridge {
  // Deno loads these on first use, and runs the waiting microtasks then. One that
  // called Java would overwrite a message that is half written.
  void setTimeout, void setInterval;
  const session = new Session(jni, isWorker(), (request) => {
    if (request === CALL) return callbacks.run();
    if (request === WAKE) loop.serve();
    else channel.wire.grow(request);
    return RETURNED;
  });
  const exports: Exports = new Exports({
    onAdd: () => loop.listen(),
    takeDropped: () => services.takeDropped(),
  });
  const channel: Channel = new Channel(
    session,
    exports,
    (type, handle) => classes.wrap(type, handle),
  );
  const services = bindServices(channel);
  const scopes = new Scopes();
  const collector = new Collector(services);
  const classes = new Classes(channel, services, (object) => {
    scopes.add(object);
    collector.checkSoon();
  });
  const callbacks = new Callbacks(channel, exports, services);
  const loop = new EventLoop(services, exports);
  const asyncCalls = new AsyncCalls(channel, services, loop);
  return { session, channel, services, classes, asyncCalls, scopes };
}
