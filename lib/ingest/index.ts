// The public functions of this folder. Each loads its code when it is first called.
import type { EventWriter } from './base-writer';
import type { ClientWriter } from './client';
import type { CompactOptions, CompactResult } from './compact';
import type { ClientOptions, IrWriterOptions, WriterOptions } from './options';
import type { Writer } from './writer';

/** Opens a writer on a store, which is created if need be. Any number may share one. */
export async function createWriter(store: string, options?: WriterOptions): Promise<Writer> {
  return new (await import('./writer')).StoreWriter(store, options);
}

/** Opens a writer that sends its events to a listener. It connects at its first flush, and again when it has to. */
export async function connectWriter(
  socket: string,
  options?: ClientOptions,
): Promise<ClientWriter> {
  return new (await import('./client')).SocketWriter(socket, options);
}

/** Opens a writer of one IR stream, in Zstandard. Closing it writes the end marker, and leaves `output` open. */
export async function createIrWriter(
  output: NodeJS.WritableStream,
  options?: IrWriterOptions,
): Promise<EventWriter> {
  return new (await import('./ir-writer')).IrWriter(output, options);
}

/** Recovers what dead writers left in a store, applies retention, and merges small archives. Readers and writers may go on. */
export async function compact(store: string, options?: CompactOptions): Promise<CompactResult> {
  return (await import('./compact')).compact(store, options);
}
