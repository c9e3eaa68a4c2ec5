import { createRequire } from "node:module";
import type { Channel } from "./channel.js";

export const openNative = (threads: number): Channel => {
  const load = createRequire(import.meta.url);
  const addon: { Session: new (threads: number) => Channel } = load(
    `../binaries/fieldloom.${process.platform}-${process.arch}.node`,
  );
  return new addon.Session(threads);
};
