import { ClpError } from '../../errors';

/** `name` is the packed file, and `what` is as in "is cut short". */
export function packingFault(name: string, what: string): ClpError {
  return new ClpError(
    'CLP_INPUT',
    `${name} ${what}. What could be unpacked is stored; --no-unpack stores the file as it is`,
  );
}

export const cutShort = (name: string): ClpError => packingFault(name, 'is cut short');

export const damagedPacking = (name: string, detail: string): ClpError =>
  packingFault(name, `is damaged (${detail})`);
