import { UsageError } from '@braid/runtime';
import { isExport } from './backup/format.js';
import { restore, type Restored } from './backup/restore.js';
import { prepareImport, type ImportedRows, type RowOptions } from './load/import-rows.js';
import type { Source } from './read/source.js';
import { lockImports, withSessions, type Session } from './store/session.js';
import type { Place, Transfer } from './transfer.js';

export type ImportOptions = RowOptions;
export type ImportResult = ImportedRows | Restored;

/** An import whose flags and first lines have been validated. */
export type ReadyImport = (places: readonly Place[]) => Promise<ImportResult>;

/**
 * Prepares the restore of an export, or the import of any other file's rows. It needs no database, so a simple mistake
 * is rejected before one is opened or created.
 */
export async function readyImport(
  file: Source,
  transfers: readonly Transfer[],
  options: ImportOptions,
): Promise<ReadyImport> {
  const isRestore = isExport(await file.text.peek(100));
  if (isRestore && (options.as ?? options.source) !== undefined) {
    throw new UsageError(`${file.name} is an export, which is restored whole. Leave out --as and --source.`);
  }
  const run = isRestore
    ? (sessions: Session[]) => restore(file, sessions, options)
    : await prepareImport(file, transfers, options);

  return (places) =>
    withSessions<ImportResult>(places, async (sessions) => {
      options.onProgress?.('Waiting for other imports');
      await lockImports(sessions);
      return run(sessions);
    });
}
