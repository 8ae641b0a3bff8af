import { AsyncCalls } from "./async_calls.ts";
import { Callbacks } from "./callbacks.ts";
import { Channel } from "./channel.ts";
import { Classes } from "./classes.ts";
import { EventLoop, isWorker } from "./event_loop.ts";
import { Exports } from "./exports.ts";
import type { Jni } from "./jni.ts";
import { CALL, RETURNED, WAKE } from "./protocol.ts";
import { bindServices, type Services } from "./services.ts";
import { Session } from "./session.ts";

/** The parts of one thread's connection to the JVM. */
export interface Bridge {
  readonly channel: Channel;
  readonly services: Services;
  readonly classes: Classes;
  readonly asyncCalls: AsyncCalls;
}

/** Connects this thread, which `jni` belongs to. */
export function connect(jni: Jni): Bridge {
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
  const classes = new Classes(channel, services);
  const callbacks = new Callbacks(channel, exports, services);
  const loop = new EventLoop(services, exports);
  const asyncCalls = new AsyncCalls(channel, services, loop);
  return { channel, services, classes, asyncCalls };
}
