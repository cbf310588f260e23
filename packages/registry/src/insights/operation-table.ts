import type { OperationQuery, OperationRow, OperationTable } from '@braid/registry-client';
import { listIdentities } from '../store/operations.js';
import type { Db } from '../store/tables.js';
import { countsBySubject, WHOLE_GRAPH } from '../store/traffic.js';
import { periodOf, windowOf } from './ranges.js';
import { addCounts, emptyTally, toTraffic } from './tally.js';

const names = new Intl.Collator('en', { numeric: true });

export async function operationTable(db: Db, query: Required<OperationQuery>, now: Date): Promise<OperationTable> {
  const { range, search, offset, limit } = query;
  const counts = await countsBySubject(db, windowOf(range, now));
  // The overflow is whatever the listed operations leave of the graph's traffic, so evicting one loses no request.
  const overflow = counts.get(WHOLE_GRAPH) ?? emptyTally();
  const wanted = search.toLowerCase();

  const rows: OperationRow[] = [];
  for (const identity of await listIdentities(db)) {
    const own = counts.get(identity.id);
    if (!own) continue;
    addCounts(overflow, own, -1);
    if (identity.id.startsWith(search) || identity.name?.toLowerCase().includes(wanted)) {
      rows.push({ ...identity, ...toTraffic(own) });
    }
  }
  return {
    ...periodOf(range, now),
    operations: rows.sort(orderOf(query)).slice(offset, offset + limit),
    total: rows.length,
    overflow: overflow.requests > 0 || overflow.errors > 0 ? toTraffic(overflow) : null,
  };
}

function orderOf({ sort, order }: Required<OperationQuery>): (a: OperationRow, b: OperationRow) => number {
  const sign = order === 'asc' ? 1 : -1;
  function compare(a: string | number | null, b: string | number | null): number {
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    return sign * (typeof a === 'string' ? names.compare(a, b as string) : a - (b as number));
  }
  return (a, b) => compare(a[sort], b[sort]) || b.requests - a.requests || (a.id < b.id ? -1 : 1);
}
