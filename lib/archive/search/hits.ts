import type { NativeBatch } from '../../native';
import { levelOf, RECORD_BIT, TIMED_BIT } from '../../query/event-parts';
import type { Level } from '../../query/query';
import type { SourcePart } from '../catalog';
import type { StoredBlock } from '../reader';

/** The fields of `PrintedUnit` in native/query/unit_printer.h. */
const [END, SOURCE, LINE, ORDINAL, TRAITS, FIELDS] = [0, 1, 2, 3, 4, 5];

/** Some results from one block. Each is a unit: an event, or a line of one. */
export class Hits {
  /** The units of the batch that are results, in order. The methods take one of these. */
  units: number[];
  /** Those that are only there as context. */
  context: ReadonlySet<number> | undefined;
  #fields: string[] | undefined;

  constructor(
    readonly block: StoredBlock,
    readonly batch: NativeBatch,
  ) {
    this.units = new Array<number>(batch.units.length / FIELDS);
    for (let unit = 0; unit < this.units.length; unit++) this.units[unit] = unit;
  }

  start(unit: number): number {
    return unit === 0 ? 0 : this.end(unit - 1);
  }

  end(unit: number): number {
    return this.batch.units[unit * FIELDS + END];
  }

  bytes(unit: number): Buffer {
    return this.batch.text.subarray(this.start(unit), this.end(unit));
  }

  /** The number of its source in the block. */
  source(unit: number): number {
    return this.batch.units[unit * FIELDS + SOURCE];
  }

  part(unit: number): SourcePart {
    return this.block.part(this.source(unit));
  }

  isRecord(unit: number): boolean {
    return (this.batch.units[unit * FIELDS + TRAITS] & RECORD_BIT) !== 0;
  }

  /** The text of one of the query's `count` fields in the event, or "" if it has none. */
  field(unit: number, index: number, count: number): string {
    this.#fields ??= this.batch.fields.split('\n');
    return this.#fields[unit * count + index];
  }

  /** The number of its first line in its source, from 1. */
  line(unit: number): number {
    return this.part(unit).line + this.batch.units[unit * FIELDS + LINE];
  }

  /** How many units of its source come before it in the block. */
  ordinal(unit: number): number {
    return this.batch.units[unit * FIELDS + ORDINAL];
  }

  /** How many units of its source come before it in the archive. */
  position(unit: number, lines: boolean): number {
    const part = this.part(unit);
    return (lines ? part.line - 1 : part.event) + this.ordinal(unit);
  }

  level(unit: number): Level | undefined {
    return levelOf(this.batch.units[unit * FIELDS + TRAITS]);
  }

  /** Only if the search was asked for times. */
  time(unit: number): bigint | undefined {
    return this.batch.units[unit * FIELDS + TRAITS] & TIMED_BIT
      ? this.batch.times[unit]
      : undefined;
  }
}
