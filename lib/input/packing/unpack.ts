// Opens whatever an input is packed in, layer by layer, and gives the files inside.
import { ClpError, type ErrorHandler } from '../../errors';
import { relativeParts } from '../../names';
import { Peekable } from '../peekable';
import { type ClosableReader, type FileFacts, type SourceReader, START_BYTES } from '../source';
import { packingFault } from './faults';
import type { Member, MemberNotes } from './framing';

/** A .gz in a .tar.gz in a .zip has four. */
const MAX_LAYERS = 6;
/** Logs pack to some tens of times, and seldom to hundreds. DEFLATE reaches 1,032 on zeros. */
const MAX_EXPANSION = 1000;
const ALWAYS_ALLOWED_BYTES = 64 << 20;

type Packing = 'gzip' | 'zstd' | 'xz' | 'bzip2' | 'tar' | 'zip';

const MAGICS: [Packing, RegExp][] = [
  ['gzip', /^1f8b08/],
  ['zstd', /^(?:28b52ffd|5.2a4d18)/],
  ['xz', /^fd377a585a00/],
  ['bzip2', /^425a683[1-9](?:314159265359|177245385090)/],
  ['zip', /^504b0(?:304|506)/],
];

export function packingOf(start: Buffer): Packing | undefined {
  // A tar's header also has NUL bytes and an octal checksum, which text with its magic would lack.
  if (
    start.toString('latin1', 257, 262) === 'ustar' &&
    start.subarray(100, 157).includes(0) &&
    /^[0-7 ]{6}/.test(start.toString('latin1', 148, 154))
  )
    return 'tar';
  const hex = start.toString('hex', 0, 10);
  return MAGICS.find(([, magic]) => magic.test(hex))?.[0];
}

/** A file that is not packed any further, or a directory. It is valid until the next is asked for. */
export interface Unpacked extends FileFacts {
  bytes: Peekable | undefined;
  /** The permissions that it shares with all that it was in. */
  permissions: number;
  /** How many parts of its name are those of the outermost tar or zip, or undefined if it was in none. */
  bundleDepth?: number;
}

export interface UnpackOptions {
  onError: ErrorHandler;
  onWarning(message: string): void;
}

function unpackedName(name: string): string {
  return name.replace(/(?<=[^/])\.(?:gz|gzip|zst|zstd|xz|bz2|(t(?:gz|zst|xz|bz2?)))$/i, (_, tar) =>
    tar ? '.tar' : '',
  );
}

export class Unpacker {
  #unpackedBytes = 0;
  #refusal: ClpError | undefined;

  constructor(
    private readonly outer: Unpacked & { bytes: Peekable },
    private readonly options: UnpackOptions,
  ) {}

  /** A failure that ends the input is thrown. */
  async *files(
    file: Unpacked = this.outer,
    shownName = file.name,
    layers = 0,
  ): AsyncGenerator<Unpacked> {
    const { bytes } = file;
    const packing = bytes && packingOf(await bytes.peek(START_BYTES));
    if (!packing) {
      yield file;
    } else if (layers === MAX_LAYERS) {
      throw packingFault(this.outer.name, `is packed more than ${MAX_LAYERS} layers deep`);
    } else if (packing === 'tar' || packing === 'zip') {
      yield* this.#members(file, bytes, packing, shownName, layers);
    } else {
      const reader = await openStream(packing, bytes, shownName);
      if (!reader) {
        const command = `${packing} -dc FILE | clp compress ARCHIVE - --name NAME`;
        this.options.onError(
          new ClpError(
            'CLP_INPUT',
            `${shownName} is stored still packed, because there is no ${packing} here. Install it, or run where there is one: ${command}`,
          ),
        );
        yield file;
        return;
      }
      try {
        const inner = {
          ...file,
          name: unpackedName(file.name),
          bytes: new Peekable(this.#limited(reader)),
        };
        yield* this.files(inner, shownName, layers + 1);
      } finally {
        await reader.close();
      }
    }
  }

  async *#members(
    file: Unpacked,
    bytes: Peekable,
    packing: 'tar' | 'zip',
    shownName: string,
    layers: number,
  ): AsyncGenerator<Unpacked> {
    const nameOf = (member: string): string => [file.name, ...relativeParts(member)].join('/');
    const notes: MemberNotes = {
      skipped: (name, what) => {
        this.options.onWarning(`skipped ${nameOf(name)}: it is ${what}`);
      },
      refused: (name, what) => {
        this.options.onError(
          packingFault(
            shownName,
            `holds ${relativeParts(name).join('/')}, which is ${what} and has to be unpacked first`,
          ),
        );
      },
    };
    const read =
      packing === 'tar' ? (await import('./tar')).readTar : (await import('./zip')).readZip;
    const members: AsyncIterable<Member> = read(bytes, shownName, notes);
    for await (const { name, mtime = file.mtime, mode, reader } of members) {
      const member = {
        name: nameOf(name),
        mtime,
        mode: mode ?? (reader ? file.mode : undefined),
        bytes: reader && new Peekable(packing === 'zip' ? this.#limited(reader) : reader),
        permissions: file.permissions & (reader ? (mode ?? 0o777) : 0o777),
        bundleDepth: file.bundleDepth ?? relativeParts(file.name).length,
      };
      try {
        yield* this.files(member, member.name, layers + 1);
      } catch (error) {
        // The other members may still be whole.
        if (!(error instanceof ClpError)) throw error;
        this.options.onError(error);
      }
      if (this.#refusal) throw this.#refusal;
    }
  }

  #limited(reader: SourceReader): SourceReader {
    return {
      read: async (into) => {
        if (
          this.#unpackedBytes >
          Math.max(MAX_EXPANSION * this.outer.bytes.position, ALWAYS_ALLOWED_BYTES)
        ) {
          this.#refusal ??= new ClpError(
            'CLP_INPUT',
            `${this.outer.name} unpacks to over ${MAX_EXPANSION} times its size, so only its start is stored. If it is a real log, unpack it first`,
          );
        }
        if (this.#refusal) throw this.#refusal;
        const size = await reader.read(into);
        this.#unpackedBytes += size;
        return size;
      },
    };
  }
}

async function openStream(
  packing: Packing,
  bytes: Peekable,
  name: string,
): Promise<ClosableReader | undefined> {
  if (packing === 'gzip') return new (await import('./gzip')).GzipReader(bytes, name);
  if (packing === 'zstd') return new (await import('./zstd')).ZstdReader(bytes, name);
  return (await import('./program')).runUnpacker(packing, bytes, name);
}
