import { ClpError } from '../../errors';

/** `name` is the packed file, and `what` is as in "is cut short". */
export function packingFault(name: string, what: string): ClpError {
  return new ClpError(
    'CLP_INPUT',
    `${name} ${what}. What could be unpacked is stored; --no-unpack stores the file as it is`,
  );
}

const cutShortFaults = new WeakSet<object>();

export function cutShort(name: string): ClpError {
  const fault = packingFault(name, 'is cut short');
  cutShortFaults.add(fault);
  return fault;
}

/** An IR stream that is still being written is, and says for itself whether it is whole. */
export const isCutShort = (error: unknown): boolean => cutShortFaults.has(error as object);

export const damagedPacking = (name: string, detail: string): ClpError =>
  packingFault(name, `is damaged (${detail})`);
