// One engine session on either back end: typed requests, one at a time, with abort.
import { availableParallelism } from "node:os";
import * as z from "zod";
import { FieldloomError, messageOf, unsupported } from "../errors.js";
import { oneOf } from "../problem/fields.js";
import type { Channel, Message } from "./channel.js";
import { openNative } from "./native.js";
import type { Reply, Request } from "./protocol.js";

export interface BackendOptions {
  /** "auto", the default, takes the native core, or WASM with a warning if that cannot load. */
  backend?: "auto" | "native" | "wasm";
  /** All cores by default. WASM has one. The result does not depend on it. */
  threads?: number;
  /** Stops the work, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Called as each warning arises. */
  onWarning?: (warning: string) => void;
}

export const callback = <Argument>(): z.ZodOptional<z.ZodType<(argument: Argument) => void>> =>
  z.custom<(argument: Argument) => void>((value) => typeof value === "function", "expected a function").optional();

export const backendOptions = {
  backend: oneOf("auto", "native", "wasm").optional(),
  threads: z.int().min(1).max(1024).optional(),
  signal: z.instanceof(AbortSignal).optional(),
  onWarning: callback<string>(),
};

type ReplyTo<Name> = Extract<Reply, { reply: Name }> & Omit<Message, "header">;
type Arrays = Partial<Omit<Message, "header">>;

/** Closes the channel of a session that was dropped without being disposed of. */
const dropped = new FinalizationRegistry<Channel>((channel) => channel.close());

const unavailable = (backend: string, error: unknown): FieldloomError =>
  new FieldloomError(
    "backend-unavailable",
    `The ${backend} back end could not load (${messageOf(error).split("\n")[0]}). In a checkout, "npm run build" makes it.`,
  );

export class Session {
  private queue: Promise<unknown> = Promise.resolve();
  private readonly closed = new AbortController();

  private constructor(
    private readonly channel: Channel,
    readonly backend: "native" | "wasm",
    readonly threads: number,
    private readonly signal?: AbortSignal,
  ) {
    dropped.register(this, channel, this);
  }

  static async open({ backend = "auto", threads, signal, onWarning }: BackendOptions): Promise<Session> {
    signal?.throwIfAborted();
    if (backend !== "wasm") {
      try {
        const count = threads ?? availableParallelism();
        return new Session(openNative(count), "native", count, signal);
      } catch (error) {
        if (backend === "native" || (threads ?? 1) > 1) throw unavailable("native", error);
        onWarning?.(`${unavailable("native", error).message} Running on WASM instead.`);
      }
    }
    if ((threads ?? 1) > 1)
      throw unsupported(
        `threads: the WASM back end has one thread, not ${threads}. Leave it out, or use the native back end.`,
      );
    const { openWasm } = await import("./wasm.js");
    return new Session(
      await openWasm().catch((error) => Promise.reject(unavailable("WASM", error))),
      "wasm",
      1,
      signal,
    );
  }

  /** Opens a session for the length of `work`. */
  static async use<T>(options: BackendOptions, work: (session: Session) => Promise<T>): Promise<T> {
    const session = await Session.open(options);
    try {
      return await work(session);
    } finally {
      session.close();
    }
  }

  ask<Name extends Reply["reply"]>(
    request: Request,
    expected: Name,
    { reals = [], indices = [] }: Arrays = {},
  ): Promise<ReplyTo<Name>> {
    const answer = this.queue.then(async () => {
      const { header, ...arrays } = await this.exchange({ header: JSON.stringify(request), reals, indices });
      const reply: Reply = JSON.parse(header);
      if (reply.reply === "failure") throw new FieldloomError(reply.code, reply.message, reply.fields);
      if (reply.reply !== expected)
        throw new FieldloomError("internal", `Internal error: "${request.request}" gave "${reply.reply}".`);
      return { ...reply, ...arrays } as ReplyTo<Name>;
    });
    this.queue = answer.then(
      () => undefined,
      () => undefined,
    );
    return answer;
  }

  /** The one array that a request gives. */
  async read(request: Request, ...reals: Float64Array[]): Promise<Float64Array> {
    return (await this.ask(request, "arrays", { reals })).reals[0];
  }

  private exchange(message: Message): Promise<Message> {
    const [user, closed] = [this.signal, this.closed.signal];
    const abort = (): void => this.close(user?.reason);
    if (user?.aborted) abort();
    closed.throwIfAborted();
    let stop: () => void;
    return new Promise<Message>((resolve, reject) => {
      stop = () => reject(closed.reason);
      closed.addEventListener("abort", stop);
      user?.addEventListener("abort", abort);
      this.channel.send(message).then(resolve, (error) => {
        const text = `The ${this.backend} core stopped (${messageOf(error)}). It may have run out of memory.`;
        this.close(new FieldloomError("internal", text));
      });
    }).finally(() => {
      closed.removeEventListener("abort", stop);
      user?.removeEventListener("abort", abort);
    });
  }

  /** Requests in flight, and any later ones, reject with `reason`. */
  close(reason: unknown = new FieldloomError("aborted", "This was disposed of, and can no longer be used.")): void {
    if (this.closed.signal.aborted) return;
    this.closed.abort(reason);
    dropped.unregister(this);
    this.channel.close();
  }
}
