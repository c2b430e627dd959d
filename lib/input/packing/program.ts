// Unpacks through a program of the system's, such as xz.
import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import type { Peekable } from '../peekable';
import { type ClosableReader, readChunks } from '../source';
import { damagedPacking } from './faults';

/** Resolves to what reading threw, if anything. */
async function feed(
  input: Peekable,
  { stdin }: ChildProcessWithoutNullStreams,
): Promise<Error | undefined> {
  stdin.on('error', () => undefined); // the program has left, and its status will say why
  try {
    for (let bytes = await input.chunk(); bytes.length > 0; bytes = await input.chunk()) {
      if (await new Promise((resolve) => stdin.write(bytes, resolve))) break;
    }
    return undefined;
  } catch (error) {
    return error as Error;
  } finally {
    stdin.end();
  }
}

/** Gives undefined, with nothing read, if the program cannot be started. */
export async function runUnpacker(
  program: string,
  input: Peekable,
  name: string,
): Promise<ClosableReader | undefined> {
  const child = spawn(program, ['-dc']);
  try {
    await once(child, 'spawn');
  } catch {
    return undefined;
  }
  const exit = once(child, 'exit');
  const complaint = text(child.stderr);
  const feeding = feed(input, child);
  const output = readChunks(child.stdout);
  return {
    async read(into) {
      const size = await output.read(into);
      if (size > 0) return size;
      const [failure, said] = await Promise.all([feeding, complaint, exit]);
      if (failure) throw failure;
      // bzip2 only warns when it drops what follows its data.
      const detail = said.trim().split('\n', 1).join('');
      if (child.exitCode !== 0 || detail) throw damagedPacking(name, detail || `${program} failed`);
      return 0;
    },
    async close() {
      child.kill('SIGKILL');
      await Promise.all([output.close(), feeding, exit]);
    },
  };
}
