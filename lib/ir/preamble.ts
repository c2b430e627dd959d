// The start of an IR stream: its magic number, and a JSON object that says what follows.
import { ClpError } from '../errors';
import type { IrForm } from '../native';
import { checkZone, listChanges } from '../zone';
import { isBareIr } from './names';

const [JSON_METADATA, LENGTH_TAG] = [1, 0x11];
const TEXT_VERSIONS = ['v0.0.0', '0.0.1', '0.0.2'];
const KEY_VALUE_VERSION = '0.1.0';

export const damagedStream = (name: string, what: string): ClpError =>
  new ClpError(
    'CLP_DAMAGED',
    `${name} is a damaged IR stream: ${what}. The events before that place are whole`,
  );

/** Listing a zone's changes takes longer than reading a small stream. */
const zones = new Map<string, IrForm['zone']>();

/** The zone only says how to print times, so one that is unknown counts as UTC. */
function zoneOf(name: unknown): IrForm['zone'] {
  if (typeof name !== 'string' || /^(?:|local|(?:Etc\/)?(?:UTC|GMT))$/.test(name)) return undefined;
  try {
    const zone = zones.has(name) ? undefined : checkZone(name);
    if (zone) zones.set(name, listChanges(zone));
  } catch {
    return undefined;
  }
  return zones.get(name);
}

/** Gives undefined if it needs more bytes. */
export function readPreamble(
  name: string,
  bytes: Buffer,
): { form: IrForm; size: number } | undefined {
  if (bytes.length >= 4 && !isBareIr(bytes)) {
    throw new ClpError(
      'CLP_NOT_ARCHIVE',
      `${name} is Zstandard, but neither an IR stream nor a clp archive; make one with "clp compress ARCHIVE.clp INPUT"`,
    );
  }
  if (bytes.length < 8) return undefined;
  const width = bytes[5] - LENGTH_TAG + 1;
  if (bytes[4] !== JSON_METADATA || (width !== 1 && width !== 2))
    throw damagedStream(name, 'its preamble is malformed');
  const size = 6 + width + bytes.readUIntBE(6, width);
  if (bytes.length < size) return undefined;
  let metadata: Record<string, unknown>;
  try {
    metadata = { ...(JSON.parse(bytes.toString('utf8', 6 + width, size)) as object) };
  } catch {
    throw damagedStream(name, 'its metadata is no JSON');
  }
  const { VERSION: version, REFERENCE_TIMESTAMP: reference, TZ_ID: zone } = metadata;
  const [eightByte, keyValue] = [bytes[3] === 0x30, version === KEY_VALUE_VERSION];
  if (!keyValue && !TEXT_VERSIONS.includes(version as string)) {
    const known = [...TEXT_VERSIONS, KEY_VALUE_VERSION].join(', ');
    throw new ClpError(
      'CLP_NEWER_FORMAT',
      `${name} is an IR stream of version ${JSON.stringify(version)}, and this release reads only ${known}`,
    );
  }
  const relative = !keyValue && !eightByte;
  if (relative && !(typeof reference === 'string' && /^-?\d{1,18}$/.test(reference)))
    throw damagedStream(name, 'it has no reference timestamp');
  const referenceTime = relative ? BigInt(reference as string) : 0n;
  return {
    form: { eightByte, keyValue, referenceTime, zone: keyValue ? undefined : zoneOf(zone) },
    size,
  };
}
