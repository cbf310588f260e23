import { UsageError } from '@braid/runtime';
import { sql } from 'kysely';
import { Notes, type Note } from '../notes.js';
import { readEntries } from '../read/entries.js';
import type { Source } from '../read/source.js';
import { indexAll, type Session } from '../store/session.js';
import type { OnProgress, Transfer } from '../transfer.js';
import { DateReader, type DateOptions } from '../values/dates.js';
import { findWxrRoot, WxrFile } from '../wordpress/wxr.js';
import { fillStages } from './fill-stages.js';
import { Problems } from './problems.js';
import { incomingRows, resolveReferences } from './references.js';
import { checkIds, dropKnown, recognizeOriginals } from './remembered-ids.js';
import { RowReader } from './row-reader.js';
import { Stage } from './stage.js';
import { writeStage } from './write-stage.js';

/** PHP may have printed pages of warnings before an export's first tag. */
const HEAD_LENGTH = 256 * 1024;

export interface RowOptions extends DateOptions {
  /** The one kind that the file holds, unless it names its own lists. */
  readonly as?: string | undefined;
  /** The data set that the file's ids belong to. */
  readonly source?: string | undefined;
  /** Names in the file that are not to be read, whatever they look like. */
  readonly ignoreColumns?: readonly string[] | undefined;
  /** Whether a row that was imported before with other content is skipped rather than rejected. */
  readonly skipChanged?: boolean | undefined;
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
  /** For another system's export: what it has that was not taken over as it was. */
  readonly notes?: readonly Note[];
}

/** The import reads, checks, and only then writes. */
export async function prepareImport(
  file: Source,
  transfers: readonly Transfer[],
  options: RowOptions,
): Promise<(sessions: readonly Session[]) => Promise<ImportedRows>> {
  const dates = new DateReader(options);
  const wxrRoot = findWxrRoot(await file.text.peek(HEAD_LENGTH), options.as !== undefined);
  if (wxrRoot !== undefined && (options.as ?? options.ignoreColumns) !== undefined) {
    throw new UsageError(
      `${file.name} is a WordPress export, which is read whole. Leave out --as and --ignore-columns.`,
    );
  }
  const wxr = wxrRoot === undefined ? undefined : new WxrFile(file, wxrRoot, new Notes());
  const notes = wxr?.notes;
  const reading = { dates, now: new Date().toISOString(), ignoreColumns: options.ignoreColumns ?? [], notes };
  const readers = new Map(transfers.map((transfer) => [transfer.service.name, new RowReader(transfer, reading)]));
  const kinds = new Map([...readers].map(([kind, { names }]) => [kind, names]));
  const ignoredLists: string[] = [];
  const didIgnoreList = (name: string) => ignoredLists.push(name);
  const entries = wxr?.entries() ?? (await readEntries(file, { kinds, as: options.as, didIgnoreList }));

  return async (sessions) => {
    const problems = new Problems(file.name);
    const stages = new Map(
      sessions.map((session) => [session.kind, new Stage(session, readers.get(session.kind)!, problems)]),
    );
    for (const stage of stages.values()) await stage.create();
    await fillStages(entries, stages, dates, problems, () => options.onProgress?.('Reading', file.fractionRead()));
    problems.throwIfAny();
    for (const { guard } of readers.values()) guard.stopIfAny(file.name);
    const source = options.source ?? wxr?.source() ?? 'default';
    const tallies = await checkAndWrite(stages, problems, { ...options, source, notes });
    return { outcome: 'imported', tallies, ignoredLists, ...(notes && { notes: notes.list() }) };
  };
}

type CheckOptions = RowOptions & { readonly source: string; readonly notes: Notes | undefined };

/** Each service commits alone, so a second run adds what a first did not reach. */
async function checkAndWrite(
  stages: ReadonlyMap<string, Stage>,
  problems: Problems,
  options: CheckOptions,
): Promise<Tally[]> {
  const { source, onProgress = () => {} } = options;
  const tallies: Tally[] = [];
  for (const [kind, stage] of stages) {
    if (stage.size === 0) continue;
    onProgress(`Checking ${kind}`);
    const known = await check(stage, stages, options);
    const { drafts: isDraft } = stage.session.transfer;
    const drafts = isDraft === undefined ? 0 : await stage.count(isDraft);
    const stored = options.notes ? await stage.count('is_stored') : 0;
    tallies.push({
      kind,
      added: stage.size - known - stored,
      drafts,
      known,
      ignoredColumns: [...stage.reader.ignored],
    });
  }
  problems.throwIfAny();

  const sessions = [...stages.values()].map(({ session }) => session);
  for (const { kind, known } of options.dryRun ? [] : tallies) {
    onProgress(`Writing ${kind}`);
    const stage = stages.get(kind)!;
    if (stage.size > known) await writeStage(stage, sessions, source);
  }
  if (!options.dryRun) await indexAll(sessions, onProgress);
  return tallies;
}

/** Leaves only new rows in the staging table, and returns how many others there were. */
async function check(stage: Stage, stages: ReadonlyMap<string, Stage>, options: CheckOptions): Promise<number> {
  const { source, skipChanged = false, notes } = options;
  await stage.finish();
  await recognizeOriginals(stage, source);
  await checkIds(stage, source, skipChanged);
  const known = await dropKnown(stage, source);
  await stage.reportPossibleDrafts();
  await resolveReferences(stage, stages, source, notes !== undefined);

  const { db, transfer } = stage.session;
  if (notes) await transfer.adapter?.resolveConflicts?.({ db, table: stage.table, notes });
  for (const rule of (notes && transfer.adapter?.checks) ?? transfer.checks) {
    const violations = await rule.violations(incomingRows(stage), db);
    await stage.report(
      rule.column,
      sql`select position, ${rule.reason}::text as reason from (${violations}) as breaking`,
    );
  }
  return known;
}
