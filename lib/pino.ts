// clp-node/pino: a transport for pino, which calls this in a worker thread.
import { writeSync } from 'node:fs';
import type { Writable } from 'node:stream';
import { openTransportWriter, type TransportOptions } from './ingest/transport';

/** At exit, pino waits ten seconds for its transport. That has to do for a flush and for closing. */
const CLIENT_TIMEOUT_MS = 4000;

/** Ending the stream closes its writer. */
function transport(options: TransportOptions): Writable {
  // pino adds these two to the options of every transport.
  const given = Object.entries({ ...options }).filter(
    ([name]) => name !== 'pinoWillSendConfig' && name !== '$context',
  );
  const own = Object.fromEntries(given) as unknown as TransportOptions;
  const writer = openTransportWriter(
    'socket' in own ? { timeout: CLIENT_TIMEOUT_MS, ...own } : own,
  );
  const stream = writer.stream();
  stream._destroy = (error, done) => {
    writer.close().then(
      () => {
        done(error);
      },
      (failure: unknown) => {
        // The main thread may be exiting, and then takes neither an error nor this thread's output.
        writeSync(2, `clp-node: ${(failure as Error).message}\n`);
        done(failure as Error);
      },
    );
  };
  return Object.assign(stream, {
    flush(done?: (error?: unknown) => void): void {
      writer.flush().then(
        () => done?.(),
        (error: unknown) => done?.(error),
      );
    },
  });
}

export = transport;
