// A Worker of either kind that leaves something under way, says so, and stays busy.
import { parentPort, workerData } from "node:worker_threads";
import { block } from "./library.ts";
import { UNDER_WAY, type UnderWay } from "./under_way.ts";

await UNDER_WAY[(workerData ?? self.name) as UnderWay]();
(parentPort ?? self as unknown as Worker).postMessage("busy");
setInterval(block, 1);
