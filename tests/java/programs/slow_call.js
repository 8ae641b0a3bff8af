// Stays in one blocking call for seconds, while a Java thread wants the event loop.
import { startJvm } from "@holdfast/ffi/java";

const jvm = startJvm();
const future = jvm.findClass("java.util.concurrent.CompletableFuture")
  .runAsync(() => console.log("ran"));
jvm.findClass("java.lang.Thread").sleep(4500);
await jvm.async(future).join();
