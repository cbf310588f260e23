import type { ImportResult, Note, RowCounts } from '@braid/transfer';
import { oneLine } from '../terminal/text.js';

const MAX_NAMES_SHOWN = 30;
const HEADINGS: Record<Note['section'], string> = {
  drafts: 'Kept as drafts',
  'left out': 'Left out',
  changed: 'Changed',
};
const LIST = new Intl.ListFormat('en-GB');

/** Such as "1 user, 1,200 posts and 0 comments". */
export function describeCounts(counts: RowCounts): string {
  return LIST.format(
    Object.entries(counts).map(([kind, n]) => `${n.toLocaleString('en')} ${n === 1 ? kind.slice(0, -1) : kind}`),
  );
}

export function summaryOf(result: ImportResult, isDryRun: boolean): string {
  const lines = result.outcome === 'restored' ? restoreLines(result, isDryRun) : importLines(result, isDryRun);
  return [...lines, ...(isDryRun ? ['This was a dry run: nothing was written.'] : [])].join('\n');
}

function restoreLines(
  { createdAt, counts, known }: ImportResult & { outcome: 'restored' },
  isDryRun: boolean,
): string[] {
  const fresh = Object.entries(counts).filter(([kind]) => !known.includes(kind));
  if (fresh.length === 0) return [`The export of ${createdAt} has been restored here before. Nothing was added.`];
  return [
    `${isDryRun ? 'Would restore' : 'Restored'} ${describeCounts(Object.fromEntries(fresh))} from the export of ${createdAt}.`,
    ...(known.length > 0 ? [`Its ${LIST.format(known)} had been restored before.`] : []),
  ];
}

function importLines(
  { tallies, ignoredLists, notes = [] }: ImportResult & { outcome: 'imported' },
  isDryRun: boolean,
): string[] {
  const added = Object.fromEntries(tallies.map(({ kind, added }) => [kind, added]));
  const known = tallies.filter(({ known }) => known > 0).map(({ kind, known }) => [kind, known] as const);

  const lines = [
    tallies.length === 0 ? 'The file has no rows.' : `${isDryRun ? 'Would add' : 'Added'} ${describeCounts(added)}.`,
  ];
  for (const { kind, drafts } of tallies) {
    if (drafts > 0) lines.push(`Drafts, which only their authors can see: ${describeCounts({ [kind]: drafts })}.`);
  }
  if (known.length > 0) lines.push(`Skipped ${describeCounts(Object.fromEntries(known))}, imported before.`);
  for (const { kind, ignoredColumns } of tallies) {
    if (ignoredColumns.length > 0) lines.push(`Ignored columns of ${kind}: ${namesOf(ignoredColumns)}.`);
  }
  if (ignoredLists.length > 0) lines.push(`Ignored parts of the file: ${namesOf(ignoredLists)}.`);
  lines.push(...noteLines(notes));
  if (added.users && !isDryRun) {
    lines.push('Imported users have no password. They set one by a reset mail, or with a token from an admin.');
  }
  return lines;
}

function noteLines(notes: readonly Note[]): string[] {
  return Object.entries(HEADINGS).flatMap(([section, heading]) => {
    const lines = notes
      .filter((note) => note.section === section)
      .map(({ what, count, examples }) => {
        const named = examples.filter((example) => example !== '');
        const shown = named.length === 0 ? '' : ` (${[...named, ...(count > named.length ? ['…'] : [])].join('; ')})`;
        return `  ${oneLine(`${what.slice(0, 100)}: ${count.toLocaleString('en')}${shown}`)}`;
      });
    return lines.length === 0 ? [] : [`${heading}:`, ...lines];
  });
}

function namesOf(names: readonly string[]): string {
  const shown = names.slice(0, MAX_NAMES_SHOWN).map((name) => oneLine(name.slice(0, 60)));
  return shown.join(', ') + (names.length > shown.length ? ' and more' : '');
}
