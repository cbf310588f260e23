import { sql, type Expression, type Kysely, type RawBuilder } from 'kysely';
import type { IdKind } from '../ids.js';
import type { PageRequest, Position } from './page-request.js';

type Rows<Row> = Expression<Row & Position>;

/**
 * Describes a paginated list for each owner, such as each parent row of a one-to-many relation. A list on a root field
 * ignores its owner.
 */
export interface Listing<Row> {
  /**
   * Listings with the same key are batched across requests and viewers, so the key must cover everything that `rows`
   * depends on.
   */
  readonly key: string;
  readonly ids: IdKind;
  readonly order: 'newest first' | 'oldest first' | RankOrder;
  /**
   * One owner's rows, unordered, each with `id` and `listedAt`. An index on (owner, time, id) makes every page cost the
   * same. A list that merges many can `cut` each of them to the page first.
   */
  rows(owner: Expression<string>, cut: (rows: Rows<Row>) => Rows<Row>): Rows<Row>;
  /** A counter that holds the length of each list, under `key` or else the owner. Without one, the rows are counted. */
  readonly counter?: { readonly name: string; readonly key?: string } | undefined;
}

/** An order of the list's own, such as that of a thread. Each row has a `rank` too, and the lowest comes first. */
interface RankOrder {
  /** The rank of the row that a cursor names. It is looked up for each page, so ranks may shift between pages. */
  rankOf(owner: Expression<string>, id: string): Expression<unknown>;
}

const OWNER = sql.ref<string>('owners.key');

/** Reads each owner's page plus one row, starting from the end that the page is taken from, in one statement. */
export async function readPages<Tables, Row>(
  db: Kysely<Tables>,
  listing: Listing<Row>,
  request: PageRequest,
  owners: string[],
): Promise<(Row & Position & { listOwner: string })[]> {
  const { order } = listing;
  const newestFirst = order === 'newest first';
  const direction = sql.raw(newestFirst === (request.from === 'start') ? 'desc' : 'asc');
  const bounds = sql`${beyond(order, request.after, newestFirst ? '<' : '>')}
    and ${beyond(order, request.before, newestFirst ? '>' : '<')}`;
  const keys = typeof order === 'string' ? sql`listed_at ${direction}, id ${direction}` : sql`rank ${direction}`;
  const cut = (rows: Rows<Row>) => sql<Row & Position>`(
    select * from ${rows} as listed where ${bounds}
    order by ${keys} limit ${sql.lit(request.size + 1)}
  )`;

  const { rows } = await sql<Row & Position & { listOwner: string }>`
    select owners.key as list_owner, page.*
    from unnest(${owners}::text[]) as owners (key) cross join lateral ${cut(listing.rows(OWNER, cut))} as page
    order by ${keys}`.execute(db);
  return rows;
}

export async function readCounts<Tables, Row>(
  db: Kysely<Tables>,
  listing: Listing<Row>,
  owners: string[],
): Promise<{ id: string; count: number }[]> {
  const { counter } = listing;
  const length = counter
    ? sql`select count from ${sql.id(counter.name)} as counter where counter.key = ${counter.key ?? OWNER}`
    : sql`select count(*)::integer from ${listing.rows(OWNER, (all) => all)} as listed`;
  const { rows } = await sql<{ id: string; count: number }>`
    select owners.key as id, coalesce((${length}), 0) as count
    from unnest(${owners}::text[]) as owners (key)`.execute(db);
  return rows;
}

function beyond(
  order: Listing<unknown>['order'],
  position: Position | undefined,
  operator: '<' | '>',
): RawBuilder<boolean> {
  if (!position) return sql`true`;
  if (typeof order !== 'string') return sql`rank ${sql.raw(operator)} ${order.rankOf(OWNER, position.id)}`;
  return sql`(listed_at, id) ${sql.raw(operator)} (${position.listedAt.toISOString()}::text::timestamptz, ${position.id})`;
}
