import { sql } from 'kysely';
import { readEntries } from '../read/entries.js';
import type { Source } from '../read/source.js';
import type { Session } from '../store/session.js';
import type { OnProgress, Transfer } from '../transfer.js';
import { DateReader, type DateOptions } from '../values/dates.js';
import { fillStages } from './fill-stages.js';
import { Problems } from './problems.js';
import { incomingRows, resolveReferences } from './references.js';
import { checkIds, dropKnown, recognizeOriginals } from './remembered-ids.js';
import { RowReader } from './row-reader.js';
import { Stage } from './stage.js';
import { writeStage } from './write-stage.js';

export interface RowOptions extends DateOptions {
  /** The one kind that the file holds, unless it names its own lists. */
  readonly as?: string | undefined;
  /** The data set that the file's ids belong to. */
  readonly source?: string | undefined;
  /** Names in the file that are not to be read, whatever they look like. */
  readonly ignoreColumns?: readonly string[] | undefined;
  readonly dryRun?: boolean | undefined;
  readonly onProgress?: OnProgress | undefined;
}

export interface Tally {
  readonly kind: string;
  readonly added: number;
  /** How many of those added are drafts. */
  readonly drafts: number;
  /** Imported before, and left as they are. */
  readonly known: number;
  readonly ignoredColumns: readonly string[];
}

export interface ImportedRows {
  readonly outcome: 'imported';
  /** For each kind that the file has rows of. */
  readonly tallies: readonly Tally[];
  readonly ignoredLists: readonly string[];
}

/** The import reads, checks, and only then writes. */
export async function prepareImport(
  file: Source,
  transfers: readonly Transfer[],
  options: RowOptions,
): Promise<(sessions: readonly Session[]) => Promise<ImportedRows>> {
  const dates = new DateReader(options);
  const reading = { dates, now: new Date().toISOString(), ignoreColumns: options.ignoreColumns ?? [] };
  const readers = new Map(transfers.map((transfer) => [transfer.service.name, new RowReader(transfer, reading)]));
  const kinds = new Map([...readers].map(([kind, { names }]) => [kind, names]));
  const ignoredLists: string[] = [];
  const entries = await readEntries(file, { kinds, as: options.as, didIgnoreList: (name) => ignoredLists.push(name) });

  return async (sessions) => {
    const problems = new Problems(file.name);
    const stages = new Map(
      sessions.map((session) => [session.kind, new Stage(session, readers.get(session.kind)!, problems)]),
    );
    for (const stage of stages.values()) await stage.create();
    await fillStages(entries, stages, dates, problems, () => options.onProgress?.('Reading', file.fractionRead()));
    problems.throwIfAny();
    for (const { guard } of readers.values()) guard.stopIfAny(file.name);
    return { outcome: 'imported', tallies: await checkAndWrite(stages, problems, options), ignoredLists };
  };
}

/** Each service commits alone, so a second run adds what a first did not reach. */
async function checkAndWrite(
  stages: ReadonlyMap<string, Stage>,
  problems: Problems,
  options: RowOptions,
): Promise<Tally[]> {
  const { source = 'default', onProgress = () => {} } = options;
  const tallies: Tally[] = [];
  for (const [kind, stage] of stages) {
    if (stage.size === 0) continue;
    onProgress(`Checking ${kind}`);
    const known = await check(stage, stages, source);
    const drafts = await stage.countDrafts();
    tallies.push({ kind, added: stage.size - known, drafts, known, ignoredColumns: [...stage.reader.ignored] });
  }
  problems.throwIfAny();

  for (const { kind, added } of options.dryRun ? [] : tallies) {
    onProgress(`Writing ${kind}`);
    if (added > 0) await writeStage(stages.get(kind)!, source);
  }
  return tallies;
}

/** Leaves only new rows in the staging table, and returns how many others there were. */
async function check(stage: Stage, stages: ReadonlyMap<string, Stage>, source: string): Promise<number> {
  await stage.finish();
  await recognizeOriginals(stage, source);
  await checkIds(stage, source);
  const known = await dropKnown(stage, source);
  await stage.reportPossibleDrafts();
  await resolveReferences(stage, stages, source);

  const { db, transfer } = stage.session;
  for (const rule of transfer.checks) {
    const violations = await rule.violations(incomingRows(stage), db);
    await stage.report(
      rule.column,
      sql`select position, ${rule.reason}::text as reason from (${violations}) as breaking`,
    );
  }
  return known;
}
