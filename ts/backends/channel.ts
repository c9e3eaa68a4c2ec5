// What a back end is: a way to pass messages to one engine session.

export interface Message {
  header: string;
  reals: Float64Array[];
  indices: Uint32Array[];
}

export interface Channel {
  /** One message at a time. */
  send(message: Message): Promise<Message>;
  /** Stops a message in flight, whose promise then need never settle, and frees the session. */
  close(): void;
}
