/** What a search skipped, read and rebuilt. */
export interface SearchStats {
  /** The blocks that the search came to. Each is counted in one of the next three. */
  blocks: number;
  /** Dropped by time, source, label or the keys of their records, without a read. */
  blocksSkipped: number;
  /** Settled by their templates and dictionaries. */
  blocksHeadOnly: number;
  blocksRead: number;
  /** The stored size of those blocks, and how much of it was read. */
  bytesStored: number;
  bytesRead: number;
  /** For URLs: the requests since the last search ended, and the bytes of objects that they brought. */
  requests: number;
  bytesFetched: number;
  /** Templates of which no line, some lines or all lines can match. */
  templatesNever: number;
  templatesMaybe: number;
  templatesAlways: number;
  /** Lines of which some variables were decoded, to settle a "maybe". */
  linesTested: number;
  /** Lines that were decoded whole. */
  linesRebuilt: number;
  /** Events that a time filter left out because they have no time. */
  untimedEvents: number;
}

export function emptyStats(): SearchStats {
  return {
    blocks: 0,
    blocksSkipped: 0,
    blocksHeadOnly: 0,
    blocksRead: 0,
    bytesStored: 0,
    bytesRead: 0,
    requests: 0,
    bytesFetched: 0,
    templatesNever: 0,
    templatesMaybe: 0,
    templatesAlways: 0,
    linesTested: 0,
    linesRebuilt: 0,
    untimedEvents: 0,
  };
}
