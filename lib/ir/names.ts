// How IR streams and upstream's archives are told from other files.
import { ClpError } from '../errors';

export const IR_SUFFIX = '.clp.zst';
/** A writer has not finished it, so it has no end marker. */
export const LIVE_IR_SUFFIX = `.live${IR_SUFFIX}`;

const magicOf = (start: Buffer): string => start.toString('hex', 0, 4);

export const isBareIr = (start: Buffer): boolean => /^fd2fb5(?:29|30)$/.test(magicOf(start));
export const mayBeginBareIr = (start: Buffer): boolean =>
  isBareIr(start) || (start.length < 4 && 'fd2fb5'.startsWith(magicOf(start)));
export const isZstd = (start: Buffer): boolean => /^(?:28b52ffd|5.2a4d18)$/.test(magicOf(start));

/** The name of the log in a stream. */
export const logNameOf = (path: string): string =>
  path.replace(/(?<=[^/])(?:\.live)?\.clp(?:\.zst)?$/, '');

export function upstreamArchive(path: string, tool: 'clp' | 'clp-s'): ClpError {
  return new ClpError(
    'CLP_NOT_ARCHIVE',
    `${path} is an archive of upstream CLP's ${tool}, whose format is not this one. ` +
      `Extract it with "${tool} x ARCHIVE DIR", and then run "clp compress NEW.clp DIR" here`,
  );
}

/** Throws for the single-file forms of upstream's archives. */
export function refuseUpstreamFile(path: string, start: Buffer): void {
  if (magicOf(start) === 'fd2fc530') throw upstreamArchive(path, 'clp-s');
  if (start.toString('latin1', 0, 4) === 'YCLP') throw upstreamArchive(path, 'clp');
}
