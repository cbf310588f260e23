import type { Entry } from '../read/source.js';
import { AMBIGUOUS_DATE, type DateReader } from '../values/dates.js';
import type { Problems } from './problems.js';
import type { Stage } from './stage.js';

const MAX_ROWS_WAITING = 10_000;

/** Reads every entry, and stages it or reports it. */
export async function fillStages(
  entries: AsyncIterable<Entry>,
  stages: ReadonlyMap<string, Stage>,
  dates: DateReader,
  problems: Problems,
  didRead: () => void,
): Promise<void> {
  // Rows with a date such as 01/02/2024 wait, since a later one such as 25/02/2024 may settle the order.
  const waiting: [Entry, number][] = [];

  function take(entry: Entry, position: number, mayWait: boolean): Promise<void> | void {
    const { kind, line } = entry;
    const stage = stages.get(kind)!;
    const row = stage.reader.read(entry);
    if (!Array.isArray(row)) return problems.count === 0 ? stage.add(row, line, position) : undefined;

    if (mayWait && row.some(({ reason }) => reason === AMBIGUOUS_DATE.reason)) waiting.push([entry, position]);
    else problems.add(row.map((reason) => ({ kind, line, position, ...reason })));
  }

  async function takeWaiting(): Promise<void> {
    for (const [entry, position] of waiting.splice(0)) await take(entry, position, false);
  }

  for await (const entry of entries) {
    await take(entry, ++stages.get(entry.kind)!.size, true);
    if (waiting.length >= (dates.knowsOrder ? 1 : MAX_ROWS_WAITING)) await takeWaiting();
    didRead();
  }
  await takeWaiting();
}
