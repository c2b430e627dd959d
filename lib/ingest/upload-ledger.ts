// Which archives of a store have been uploaded. It is on disk, so that it binds every process that
// deletes or merges them: `.uploads/PREFIX/` says that the archives with that prefix are to be
// uploaded, and has an empty file named after each one that has been.
import { existsSync } from 'node:fs';
import { readdir, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { ifPresent } from '../errors';
import { encodeName } from '../names';
import { parseArchiveName } from '../storage/store';

export const ledgerOf = (store: string, prefix: string): string => join(store, '.uploads', prefix);

function receiptOf(archive: string): string | undefined {
  const prefix = parseArchiveName(archive)?.prefix;
  return prefix && join(ledgerOf(dirname(archive), prefix), basename(archive));
}

/** Whether the archive must be left as it is, since it is to be uploaded and has not been. */
export function awaitsUpload(archive: string): boolean {
  const receipt = receiptOf(archive);
  if (!receipt) return false;
  return !existsSync(encodeName(receipt)) && existsSync(encodeName(dirname(receipt)));
}

/** It is not synced: if it is lost, the archive is sent again under the same key. */
export async function noteUploaded(archive: string): Promise<void> {
  await writeFile(encodeName(receiptOf(archive) ?? ''), '');
}

/** The names of the archives that have been uploaded. */
export async function readLedger(ledger: string): Promise<Set<string>> {
  return new Set(await ifPresent(readdir(encodeName(ledger))));
}

export async function forget(ledger: string, name: string): Promise<void> {
  await rm(encodeName(join(ledger, name)), { force: true });
}
