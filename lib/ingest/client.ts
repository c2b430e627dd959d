// A writer whose blocks go to a listener. It keeps each until the listener has it on disk.
import { spawnSync } from 'node:child_process';
import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { ClpError, reasonOf } from '../errors';
import { BaseWriter, type EventWriter } from './base-writer';
import { newWriterId } from './intake';
import { checkClientOptions, type ClientOptions } from './options';
import {
  BLOCKS,
  checkSocketPath,
  DONE,
  encodeMessage,
  type Message,
  MessageReader,
  STOP,
} from './protocol';
import type { FramedBlock, Sink } from './sink';

export interface ClientWriter extends EventWriter {
  /** Flushes, and asks the listener to stop. */
  stopListener(): Promise<void>;
}

const [FIRST_RETRY_MS, MAX_RETRY_MS] = [10, 500];

/** An exiting process has no event loop for a socket, so a child sends its input and prints the answer. */
const COURIER = `
const socket = require('net').connect(process.argv[1]);
socket.on('error', (error) => { console.error(error.message); process.exit(1); });
socket.on('data', (answer) => process.stdout.write(answer, () => process.exit()));
process.stdin.pipe(socket, { end: false });`;

class SocketSink implements Sink {
  #socket: Socket | undefined;

  constructor(
    private readonly path: string,
    private readonly timeout: number,
  ) {}

  write(blocks: readonly FramedBlock[]): Promise<void> {
    return this.send(
      encodeMessage(
        BLOCKS,
        blocks.map(({ bytes }) => bytes),
      ),
    );
  }

  writeNow(blocks: readonly FramedBlock[]): void {
    const { stdout, stderr } = spawnSync(process.execPath, ['-e', COURIER, '--', this.path], {
      input: encodeMessage(
        BLOCKS,
        blocks.map(({ bytes }) => bytes),
      ),
      timeout: Math.ceil(this.timeout) + 1000,
      env: { ...process.env, NODE_OPTIONS: '' },
    }) as { stdout: Buffer | null; stderr: Buffer | null };
    const answer = stdout ? new MessageReader().take(stdout) : undefined;
    if (!answer)
      throw this.#unreachable(new Error(String(stderr ?? '').trim() || 'it does not answer'));
    this.#check(answer);
  }

  /** With `insist`, it connects again and again until the time is up. */
  async send(message: Buffer, insist = true): Promise<void> {
    const giveUp = performance.now() + this.timeout;
    for (let pause = FIRST_RETRY_MS; ; pause = Math.min(2 * pause, MAX_RETRY_MS)) {
      const answer = await this.#exchange(message, giveUp - performance.now()).catch(
        (error: unknown) => {
          this.#disconnect();
          if (!insist || performance.now() + pause >= giveUp) throw this.#unreachable(error);
        },
      );
      if (answer) {
        this.#check(answer);
        return;
      }
      await sleep(pause);
    }
  }

  close(): Promise<void> {
    this.#disconnect();
    return Promise.resolve();
  }

  #exchange(message: Buffer, patience: number): Promise<Message> {
    if (!this.#socket?.writable) this.#disconnect();
    // The timer below keeps the process alive, and an idle connection does not.
    const socket = (this.#socket ??= connect(this.path)
      .on('error', () => undefined)
      .unref());
    const reader = new MessageReader();
    let stop = (): void => undefined;
    return new Promise<Message>((resolve, reject: (error: Error) => void) => {
      const timer = setTimeout(
        reject,
        Math.min(patience, 2 ** 31 - 1),
        new Error('it does not answer'),
      );
      const onClose = (): void => {
        reject(new Error('it closed the connection'));
      };
      const onData = (chunk: Buffer): void => {
        try {
          const answer = reader.take(chunk);
          if (answer) resolve(answer);
        } catch (error) {
          reject(error as Error);
        }
      };
      stop = () => {
        clearTimeout(timer);
        socket.off('data', onData).off('error', reject).off('close', onClose);
      };
      socket.on('data', onData).on('error', reject).on('close', onClose).write(message);
    }).finally(() => {
      stop();
    });
  }

  #check({ type, payload }: Message): void {
    if (type === DONE) return;
    this.#disconnect();
    throw new ClpError('CLP_IO', `the listener at ${this.path} refuses: ${payload.toString()}`);
  }

  #disconnect(): void {
    this.#socket?.destroy();
    this.#socket = undefined;
  }

  #unreachable(cause: unknown): ClpError {
    return new ClpError(
      'CLP_IO',
      `cannot reach the listener at ${this.path}: ${reasonOf(cause)}; start one with "clp ingest STORE --listen ${this.path}"`,
      { cause },
    );
  }
}

export class SocketWriter extends BaseWriter<SocketSink> implements ClientWriter {
  readonly #openSink: () => SocketSink;

  constructor(socket: string, options: ClientOptions = {}) {
    const path = checkSocketPath(socket);
    const { intake, timeout } = checkClientOptions(options);
    const openSink = (): SocketSink => new SocketSink(path, timeout);
    super(newWriterId(), openSink, intake);
    this.#openSink = openSink;
  }

  async stopListener(): Promise<void> {
    await this.flush();
    const sink = this.#openSink();
    await sink.send(encodeMessage(STOP), false).finally(() => sink.close());
  }
}
