// What the transports for loggers share.
import { invalid } from '../options';
import type { EventWriter } from './base-writer';
import { SocketWriter } from './client';
import type { ClientOptions, WriterOptions } from './options';
import { StoreWriter } from './writer';

/** A store and the options of `createWriter`, or a listener's socket and those of `connectWriter`. */
export type TransportOptions =
  ({ store: string } & WriterOptions) | ({ socket: string } & ClientOptions);

export function openTransportWriter(options: TransportOptions): EventWriter {
  const { store, socket, ...rest } = { ...options } as { store?: string; socket?: string };
  if (store !== undefined && socket === undefined) return new StoreWriter(store, rest);
  if (socket !== undefined && store === undefined) return new SocketWriter(socket, rest);
  throw invalid(
    "the transport's options",
    "an object with either store or socket, as in { store: 'logs' }",
    options,
  );
}
