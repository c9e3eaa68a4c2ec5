// Runs in a worker: holds one WASM session and answers its messages.
import { readFile } from "node:fs/promises";
import { parentPort } from "node:worker_threads";
import type { Message } from "./channel.js";

export type WorkerReply = Message & { bytes: number };

interface Glue {
  default(options: { module_or_path: Uint8Array }): Promise<{ memory: { buffer: ArrayBuffer } }>;
  Session: new () => {
    answer(header: string, reals: Float64Array[], indices: Uint32Array[]): [string, Float64Array[], Uint32Array[]];
    free(): void;
  };
}

const binary = (name: string): URL => new URL(`../binaries/${name}`, import.meta.url);
const glue: Glue = await import(binary("fieldloom-wasm.mjs").href);
const { memory } = await glue.default({ module_or_path: await readFile(binary("fieldloom.wasm")) });
let session = new glue.Session();

const reply = (header: string, reals: Float64Array[], indices: Uint32Array[]): void => {
  const message: WorkerReply = { header, reals, indices, bytes: memory.buffer.byteLength };
  parentPort?.postMessage(
    message,
    [...reals, ...indices].map((array) => array.buffer as ArrayBuffer),
  );
};

parentPort?.on("message", (message: Message | "reset") => {
  if (message === "reset") {
    session.free();
    session = new glue.Session();
  } else {
    reply(...session.answer(message.header, message.reals, message.indices));
  }
});
reply("ready", [], []);
