// Which archives to delete.

export interface RetentionPolicy {
  maxFiles: number;
  maxBytes: number;
  /** Milliseconds. */
  maxAge: number;
}

export interface Retained {
  /** On disk. */
  bytes: number;
  /** When its newest event arrived. */
  arrival: number;
}

/**
 * Takes archives in the order of their names, and gives those that go, the oldest first. Only its age
 * can remove the newest.
 */
export function expired<Archive extends Retained>(
  archives: readonly Archive[],
  policy: RetentionPolicy,
  now: number,
): Archive[] {
  let [files, bytes] = [0, 0];
  const goes = (archive: Archive): boolean => {
    if (now - archive.arrival > policy.maxAge) return true;
    bytes += archive.bytes;
    return ++files > 1 && (files > policy.maxFiles || bytes > policy.maxBytes);
  };
  return archives.toReversed().filter(goes).reverse();
}
