// Takes blocks from client writers through a Unix socket. They keep their clients' ids and numbers, so
// that one that is sent again, after its answer was lost, is still read once.
import { once } from 'node:events';
import { lstat, rm, stat } from 'node:fs/promises';
import { connect, createServer, type Server, type Socket } from 'node:net';
import { dirname } from 'node:path';
import { type Span, sumOf } from '../archive/catalog';
import { blockEnd, headOffset } from '../archive/layout';
import { walkLive } from '../archive/live-blocks';
import { Seen } from '../archive/seen';
import { ClpError, codeOf, ioError } from '../errors';
import { native } from '../native';
import { fromBytes } from '../storage/byte-source';
import type { Intake } from './intake';
import {
  BLOCKS,
  checkSocketPath,
  DONE,
  encodeMessage,
  type Message,
  MessageReader,
  REFUSED,
  STOP,
} from './protocol';
import type { FramedBlock } from './sink';

export interface Listener {
  /** Resolves once it has stopped, whoever asked it to. */
  readonly closed: Promise<void>;
  /** Answers what it has received, and removes the socket. Clients keep their later events for the next listener. */
  close(): Promise<void>;
}

async function splitBlocks(payload: Buffer): Promise<(FramedBlock & { spans: Span[] })[]> {
  const malformed = new Error('the blocks are malformed');
  let end = 0;
  const blocks = (await walkLive(fromBytes(payload), 0)).entries.map((entry) => {
    const { offset, sources, spans, headBytes } = entry;
    if (offset !== end) throw malformed;
    const content = payload.subarray(headOffset(entry), (end = blockEnd(entry)));
    const intact =
      native.checksum(content.subarray(0, headBytes)) === entry.headChecksum &&
      native.checksum(content.subarray(headBytes)) === entry.bodyChecksum;
    if (!intact || !spans || headBytes === 0 || !sources.every(({ appended }) => appended))
      throw malformed;
    return {
      bytes: payload.subarray(offset, end),
      events: sumOf(sources, 'events'),
      textBytes: sumOf(sources, 'bytes'),
      spans,
    };
  });
  if (end !== payload.length) throw malformed;
  return blocks;
}

class SocketListener implements Listener {
  readonly closed: Promise<void>;
  /** Each connection, and whether it waits for an answer. */
  readonly #busy = new Map<Socket, boolean>();
  /** What is in the writer's hands. While the disk fails, clients send it again and again. */
  #taken = new Seen();
  #stopping = false;

  constructor(
    private readonly server: Server,
    private readonly intake: Intake,
  ) {
    this.closed = new Promise((resolve) => server.once('close', resolve));
    // A failure to accept concerns one client, which tries again.
    server
      .on('error', () => undefined)
      .on('connection', (socket) => {
        this.#serve(socket);
      });
  }

  close(): Promise<void> {
    if (!this.#stopping) this.server.close();
    this.#stopping = true;
    for (const [socket, busy] of this.#busy) if (!busy) socket.destroySoon();
    return this.closed;
  }

  #serve(socket: Socket): void {
    const reader = new MessageReader();
    const answer = (bytes: Buffer, last: boolean): void => {
      socket.write(bytes);
      if (this.#busy.has(socket)) this.#busy.set(socket, false);
      if (last || this.#stopping) socket.destroySoon();
      else socket.resume();
    };
    const refuse = (error: unknown): void => {
      answer(encodeMessage(REFUSED, [Buffer.from((error as Error).message)]), true);
    };
    this.#busy.set(socket, false);
    socket.on('error', () => undefined).on('close', () => this.#busy.delete(socket));
    socket.on('data', (chunk) => {
      try {
        const message = this.#stopping ? undefined : reader.take(chunk);
        if (!message) return;
        this.#busy.set(socket.pause(), true);
        this.#handle(message).then(() => {
          answer(encodeMessage(DONE), false);
        }, refuse);
      } catch (error) {
        socket.pause();
        refuse(error);
      }
    });
  }

  async #handle({ type, payload }: Message): Promise<void> {
    if (type === STOP) {
      void this.close();
    } else if (type === BLOCKS) {
      const blocks = await splitBlocks(payload);
      if (this.intake.outbox.bufferedBytes === 0) this.#taken = new Seen();
      else this.intake.checkRoom(payload.length);
      for (const block of blocks)
        if (this.#taken.take(block.spans).length > 0) this.intake.addBlock(block);
    } else {
      throw new Error('the listener needs a newer release of clp-node for this message');
    }
    await this.intake.outbox.flushEvents();
  }
}

/** Whether a listener that died has left it. */
async function isStale(path: string): Promise<boolean> {
  if (!(await lstat(path)).isSocket())
    throw new ClpError('CLP_EXISTS', `${path} exists and is no socket; choose another path`);
  const socket = connect(path);
  return once(socket, 'connect')
    .then(
      () => false,
      (error: unknown) => codeOf(error) === 'ECONNREFUSED',
    )
    .finally(() => socket.destroy());
}

export async function listen(given: string, intake: Intake): Promise<Listener> {
  const path = checkSocketPath(given);
  const server = createServer();
  // In a cluster's worker, Node would otherwise have the primary listen.
  const bind = (): Promise<unknown> => once(server.listen({ path, exclusive: true }), 'listening');
  try {
    // Node would call a missing directory a lack of permission.
    await stat(dirname(path));
    await bind().catch(async (error: unknown) => {
      if (codeOf(error) !== 'EADDRINUSE') throw error;
      if (!(await isStale(path)))
        throw new ClpError(
          'CLP_BUSY',
          `another listener has ${given}; stop it, or choose another path`,
        );
      await rm(path, { force: true });
      await bind();
    });
  } catch (error) {
    throw ioError(`listen on ${given}`, error);
  }
  return new SocketListener(server, intake);
}
