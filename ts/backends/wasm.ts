// The WASM back end. Each session has a worker to itself, so that an abort or a panic can end it.
import { Worker } from "node:worker_threads";
import type { Channel, Message } from "./channel.js";
import type { WorkerReply } from "./wasm-worker.js";

/** WASM memory never shrinks, so a worker that has grown past this is not kept. */
const KEPT_BYTES = 2 ** 28;

/** Starting a worker takes longer than a small run, so one is kept. */
let spare: Worker | undefined;

/** An idle worker does not keep the process alive. */
const nextReply = (worker: Worker): Promise<WorkerReply> =>
  new Promise<WorkerReply>((resolve, reject) => {
    worker.once("message", resolve).once("error", reject).ref();
  }).finally(() => worker.removeAllListeners("message").removeAllListeners("error").unref());

const start = async (): Promise<Worker> => {
  // The parent's flags, such as --input-type, need not suit a worker.
  const worker = new Worker(new URL("./wasm-worker.js", import.meta.url), { execArgv: [] });
  await nextReply(worker);
  return worker;
};

export const openWasm = async (): Promise<Channel> => {
  const kept = spare;
  spare = undefined;
  const worker = kept ?? (await start());
  let isReusable = true;
  return {
    async send(message: Message): Promise<Message> {
      isReusable = false;
      const reply = nextReply(worker);
      worker.postMessage(message);
      const { bytes, ...answer } = await reply;
      isReusable = bytes <= KEPT_BYTES;
      return answer;
    },
    close(): void {
      if (isReusable && !spare) {
        worker.postMessage("reset");
        spare = worker;
      } else {
        void worker.on("error", () => undefined).terminate();
      }
    },
  };
};
