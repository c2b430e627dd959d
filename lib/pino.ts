// clp-node/pino: a transport for pino, which calls this in a worker thread.
import type { Writable } from 'node:stream';
import { openTransportWriter, type TransportOptions } from './ingest/transport';

/** Ending the stream closes its writer. */
function transport(options: TransportOptions): Writable {
  // pino adds these two to the options of every transport.
  const own = Object.entries({ ...options }).filter(
    ([name]) => name !== 'pinoWillSendConfig' && name !== '$context',
  );
  const writer = openTransportWriter(Object.fromEntries(own) as unknown as TransportOptions);
  const stream = writer.stream();
  stream._destroy = (error, done) => {
    writer.close().then(() => {
      done(error);
    }, done);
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
