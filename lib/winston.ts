// clp-node/winston: a transport for winston.
import * as winston from 'winston';
import type { EventWriter } from './ingest/base-writer';
import { openTransportWriter, type TransportOptions } from './ingest/transport';
import { type Level, LEVELS } from './query/query';

type WinstonOptions = Omit<winston.transport.TransportStreamOptions, 'log' | 'logv' | 'close'>;

/** `level` is winston's: the least that the transport takes. So is `format`, unless it is a string. */
export type ClpTransportOptions = Omit<WinstonOptions, 'format'> & {
  format?: WinstonOptions['format'] | 'ir' | 'archive';
} & (TransportOptions extends infer One
    ? One extends unknown
      ? Omit<One, 'level' | 'format'>
      : never
    : never);

const [MESSAGE, LEVEL] = [Symbol.for('message'), Symbol.for('level')];

/** Those of npm and of syslog, where they differ from ours. */
const LEVEL_NAMES = new Map<unknown, Level>([
  ...LEVELS.map((level) => [level, level] as const),
  ['silly', 'trace'],
  ['verbose', 'debug'],
  ['http', 'info'],
  ['notice', 'info'],
  ['warning', 'warn'],
  ['crit', 'fatal'],
  ['alert', 'fatal'],
  ['emerg', 'fatal'],
]);

const { Transport } = winston as unknown as {
  Transport: new (options: WinstonOptions) => winston.transport;
};

export class ClpTransport extends Transport {
  /** For `flush`, and for its events. */
  readonly writer: EventWriter;

  constructor(options: ClpTransportOptions) {
    const { format, level, silent, handleExceptions, handleRejections, ...own } = { ...options };
    const ours = typeof format === 'string';
    super({ format: ours ? undefined : format, level, silent, handleExceptions, handleRejections });
    this.writer = openTransportWriter(ours ? { ...own, format } : own);
  }

  // Holding `next` back would only move events into winston's buffer, which has no bound and is lost at exit.
  override log(info: Record<symbol, unknown>, next: () => void): void {
    try {
      const message = info[MESSAGE];
      this.writer.append(typeof message === 'string' ? message : info, {
        level: LEVEL_NAMES.get(info[LEVEL]),
      });
      this.emit('logged', info);
    } catch (error) {
      this.emit('error', error);
    }
    next();
  }

  override _final(done: (error?: Error) => void): void {
    this.writer.close().then(() => {
      done();
    }, done);
  }

  /** winston calls it when the transport is removed. */
  override close(): void {
    this.writer.close().catch((error: unknown) => {
      process.emitWarning(error as Error);
    });
  }
}
