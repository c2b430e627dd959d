// Describes archives from their indexes and their blocks' heads.
import { type ByteUse, native } from '../native';
import { checkCount, checkThreads, type Labels, type TolerantOptions } from '../options';
import { toDate } from '../query/time';
import { inputBytesOf, linkTo, type SourcePart, streamKeyOf } from './catalog';
import type { Collection } from './collection';
import type { ArchiveReader, StoredBlock } from './reader';

export interface InfoOptions extends TolerantOptions {
  /** List this many of the commonest templates. */
  templates?: number;
}

export interface SourceInfo {
  name: string;
  labels: Labels;
  mtime: Date;
  bytes: number;
  events: number;
  /** The events that have a time. */
  timedEvents: number;
  /** The form of its first time: in strftime's notation, or `epoch`. */
  timeFormat?: string;
  /** The year that was taken for that time, if the text has none. */
  assumedYear?: number;
  /** The lines did not show whether the day or the month comes first. */
  dateOrderGuessed?: true;
  /** What it was decoded from, unless it is plain UTF-8. */
  encoding?: string;
  /** It is a container's log, which `unwrap` applies to. */
  wrapper?: 'docker' | 'cri';
}

export interface ArchiveInfo {
  archives: number;
  blocks: number;
  events: number;
  timedEvents: number;
  /** The times of the earliest and the latest event. */
  earliest: Date | undefined;
  latest: Date | undefined;
  inputBytes: number;
  archiveBytes: number;
  ratio: number;
  /** Where `archiveBytes` go. `metadata` is headers, the names of sources, and the index. */
  bytes: Record<
    'templates' | 'dictionaries' | 'templateIds' | 'times' | 'variables' | 'metadata',
    number
  >;
  /** Files and streams, in stored order. */
  sources: SourceInfo[];
  /** Only if they were asked for. */
  templates?: { template: string; lines: number }[];
}

/** Past this many templates, the rarer half is forgotten. */
const MAX_TEMPLATES = 200_000;

const commonest = (counts: Map<string, number>, count: number): [string, number][] =>
  [...counts].sort((a, b) => b[1] - a[1]).slice(0, count);

class Survey {
  readonly info: ArchiveInfo = {
    archives: 0,
    blocks: 0,
    events: 0,
    timedEvents: 0,
    earliest: undefined,
    latest: undefined,
    inputBytes: 0,
    archiveBytes: 0,
    ratio: 0,
    bytes: { templates: 0, dictionaries: 0, templateIds: 0, times: 0, variables: 0, metadata: 0 },
    sources: [],
  };
  templates = new Map<string, number>();
  #archive: ArchiveReader | undefined;
  readonly #sources = new Map<number, SourceInfo>();
  /** The sources that a tail may follow, by `linkTo`, and those of writers, by `streamKeyOf`. */
  readonly #ends = new Map<string, SourceInfo>();

  addEntry({ archive, entry }: StoredBlock): void {
    const { info } = this;
    if (archive !== this.#archive) {
      this.#archive = archive;
      this.#sources.clear();
      info.archives++;
      info.archiveBytes += archive.source.size;
      // IR keeps nothing apart.
      if (archive.decode) info.bytes.variables += archive.source.size;
    }
    info.blocks++;
    if (entry.minTime <= entry.maxTime) {
      const [earliest, latest] = [toDate(entry.minTime), toDate(entry.maxTime)];
      if (!info.earliest || earliest < info.earliest) info.earliest = earliest;
      if (!info.latest || latest > info.latest) info.latest = latest;
    }
    for (const part of entry.sources) if (part.kind === 'file') this.#addPart(part);
  }

  #addPart(part: SourcePart): void {
    const {
      id,
      name,
      labels,
      timeFormat,
      year,
      orderGuessed,
      encoding,
      wrapper,
      follows = '',
    } = part;
    const facts = { name, labels, mtime: new Date(part.mtime) };
    const stream = part.appended && streamKeyOf(part);
    let source = this.#sources.get(id) ?? this.#ends.get(stream ?? follows);
    this.#ends.delete(follows);
    if (!source)
      this.info.sources.push((source = { ...facts, bytes: 0, events: 0, timedEvents: 0 }));
    this.#sources.set(id, source);
    if (stream) this.#ends.set(stream, source);
    if (part.digest !== undefined) this.#ends.set(linkTo(part), source);
    const form = source.timeFormat === undefined && {
      timeFormat,
      assumedYear: year,
      dateOrderGuessed: orderGuessed,
    };
    const found = Object.entries({ ...form, encoding, wrapper }).filter(
      ([, value]) => value !== undefined,
    );
    Object.assign(source, facts, Object.fromEntries(found));
    source.bytes += inputBytesOf(part);
    this.info.inputBytes += inputBytesOf(part);
    for (const total of [source, this.info]) {
      total.events += part.events;
      total.timedEvents += part.timedEvents;
    }
  }

  addHead(
    { bytes, templates, rows }: Awaited<ReturnType<typeof native.report>>,
    ofStream: boolean,
  ): void {
    for (const use of Object.keys(ofStream ? {} : bytes) as (keyof ByteUse)[])
      this.info.bytes[use] += Math.floor(bytes[use]);
    const texts = templates.toString().split('\n');
    rows.forEach((count, i) =>
      this.templates.set(texts[i], (this.templates.get(texts[i]) ?? 0) + count),
    );
    if (this.templates.size > MAX_TEMPLATES)
      this.templates = new Map(commonest(this.templates, MAX_TEMPLATES / 2));
  }
}

export async function describe(collection: Collection, options: InfoOptions): Promise<ArchiveInfo> {
  const listed = checkCount('templates', options.templates, 0);
  const threads = checkThreads(options);
  const workers = native.openWorkers(threads);
  const survey = new Survey();
  const read = async (block: StoredBlock) => ({
    block,
    head:
      block.parts.length === 0
        ? undefined
        : await block.run(native.report(workers, await block.readHead(), listed > 0)),
  });
  try {
    for await (const { block, head } of collection.mapBlocks(
      { ...options, streams: 'packed' },
      2 * threads,
      read,
    )) {
      survey.addEntry(block);
      if (head) survey.addHead(head, block.archive.decode !== undefined);
    }
  } finally {
    native.closeWorkers(workers);
  }
  const { info } = survey;
  info.ratio = info.archiveBytes === 0 ? 0 : info.inputBytes / info.archiveBytes;
  info.bytes.metadata = Object.values(info.bytes).reduce(
    (rest, bytes) => rest - bytes,
    info.archiveBytes,
  );
  if (options.templates !== undefined) {
    info.templates = commonest(survey.templates, listed).map(([template, lines]) => ({
      template,
      lines,
    }));
  }
  return info;
}
