import { LATENCY_BUCKETS, type Range } from '@braid/registry-client';
import { sql } from 'kysely';
import type { Db } from './tables.js';

/** Counters by name. What is past a limit is counted under `OTHERS`. */
export type Breakdown<Counters extends number[]> = Map<string, Counters>;

export const OTHERS = '';

/** The cost of a tally whose requests were all refused. It is below every estimate, and an estimate may be 0. */
export const NONE_ADMITTED = -1;

export interface Counts {
  requests: number;
  unmeasured: number;
  errors: number;
  /** A count for each latency bucket. */
  latency: number[];
}

export interface Tally extends Counts {
  /** The highest estimated cost, or `NONE_ADMITTED`. */
  cost: number;
  readonly clients: Breakdown<[requests: number, unmeasured: number, errors: number]>;
  readonly codes: Breakdown<[count: number]>;
  readonly subgraphs: Breakdown<[fetches: number, errors: number, durationMs: number]>;
}

export type Scope = 'graph' | 'subgraph' | 'operation';

/** The subject of the graph's own rows. */
export const WHOLE_GRAPH = '';

/** What one subject did in one step of a range. */
export interface TrafficRow {
  readonly range: Range;
  readonly scope: Scope;
  /** Minutes since 1 January 1970, in UTC. */
  readonly start: number;
  /** A subgraph's name or an operation's id. */
  readonly subject: string;
  readonly tally: Tally;
}

/** The steps of a range that start from one minute to another, both included. */
export interface Window {
  readonly range: Range;
  readonly from: number;
  readonly to: number;
}

/**
 * A breakdown is stored as its names and one flat array of their counters. Numbers of a fixed width take the same room
 * however much they count, which those in JSON do not.
 */
interface StoredRow extends Counts, Omit<TrafficRow, 'tally'> {
  cost: number;
  clients: string[];
  client_counters: number[];
  codes: string[];
  code_counters: number[];
  subgraphs: string[];
  subgraph_counters: number[];
}

const ROWS_PER_STATEMENT = 1_000;

/** The stored tallies of some subjects in some steps. */
export async function readTraffic(
  db: Db,
  range: Range,
  scope: Scope,
  starts: readonly number[],
  subjects: readonly string[],
): Promise<TrafficRow[]> {
  if (subjects.length === 0) return [];
  const { rows } = await sql<{ stored: StoredRow }>`
    select to_json(traffic) as stored from traffic
    where range = ${range} and scope = ${scope}
      and start = any(${starts}::integer[]) and subject = any(${subjects}::text[])`.execute(db);
  return rows.map(({ stored }) => fromStored(stored));
}

/** Replaces the stored rows. The caller holds the lock for reports, from before it read them. */
export async function writeTraffic(db: Db, rows: readonly TrafficRow[]): Promise<void> {
  for (let at = 0; at < rows.length; at += ROWS_PER_STATEMENT) {
    const stored = JSON.stringify(rows.slice(at, at + ROWS_PER_STATEMENT).map(toStored));
    await sql`
      insert into traffic select * from json_populate_recordset(null::traffic, ${stored}::text::json)
      on conflict (range, scope, start, subject) do update set
        requests = excluded.requests, unmeasured = excluded.unmeasured, errors = excluded.errors,
        latency = excluded.latency, cost = excluded.cost,
        clients = excluded.clients, client_counters = excluded.client_counters,
        codes = excluded.codes, code_counters = excluded.code_counters,
        subgraphs = excluded.subgraphs, subgraph_counters = excluded.subgraph_counters`.execute(db);
  }
}

export async function deleteTrafficBefore(db: Db, { range, from }: Window): Promise<void> {
  await sql`
    delete from traffic
    where range = ${range} and scope in ('graph', 'subgraph', 'operation') and start < ${from}`.execute(db);
}

// One sum for each bucket is several times as fast as unnesting the histograms.
const LATENCY_SUMS = sql.raw(Array.from({ length: LATENCY_BUCKETS }, (_, at) => `sum(latency[${at + 1}])`).join(', '));

/** The sums of each operation and of `WHOLE_GRAPH`. They are read in one statement, so that they agree. */
export async function countsBySubject(db: Db, { range, from, to }: Window): Promise<Map<string, Counts>> {
  const { rows } = await sql<Counts & { subject: string }>`
    select subject, sum(requests) as requests, sum(unmeasured) as unmeasured, sum(errors) as errors,
      to_json(array[${LATENCY_SUMS}]) as latency
    from traffic
    where range = ${range} and scope in ('graph', 'operation') and start between ${from} and ${to}
    group by subject`.execute(db);
  return new Map(rows.map(({ subject, ...counts }) => [subject, counts]));
}

export type Load = Pick<Tally, 'requests' | 'unmeasured' | 'cost'>;

/** Like `countsBySubject`, but only what a check needs. */
export async function loadBySubject(db: Db, { range, from, to }: Window): Promise<Map<string, Load>> {
  const { rows } = await sql<Load & { subject: string }>`
    select subject, sum(requests) as requests, sum(unmeasured) as unmeasured, max(cost) as cost from traffic
    where range = ${range} and scope in ('graph', 'operation') and start between ${from} and ${to}
    group by subject`.execute(db);
  return new Map(rows.map(({ subject, ...load }) => [subject, load]));
}

export interface SubgraphUse {
  readonly id: string;
  readonly requests: number;
  readonly fetches: number;
  readonly errors: number;
  readonly durationMs: number;
}

/** The operations that fetched from a subgraph. */
export async function usesOfSubgraph(db: Db, { range, from, to }: Window, name: string): Promise<SubgraphUse[]> {
  const counter = (offset: number) =>
    sql`sum(subgraph_counters[3 * array_position(subgraphs, ${name}::text) - ${sql.lit(2 - offset)}])`;
  const { rows } = await sql<SubgraphUse>`
    select subject as id, sum(requests) as requests,
      ${counter(0)} as fetches, ${counter(1)} as errors, ${counter(2)} as duration_ms
    from traffic
    where range = ${range} and scope = 'operation' and start between ${from} and ${to}
    group by subject having bool_or(${name}::text = any(subgraphs))`.execute(db);
  return rows;
}

function toStored({ tally: { clients, codes, subgraphs, ...counts }, ...key }: TrafficRow): StoredRow {
  return {
    ...key,
    ...counts,
    clients: [...clients.keys()],
    client_counters: [...clients.values()].flat(),
    codes: [...codes.keys()],
    code_counters: [...codes.values()].flat(),
    subgraphs: [...subgraphs.keys()],
    subgraph_counters: [...subgraphs.values()].flat(),
  };
}

function fromStored(stored: StoredRow): TrafficRow {
  const { range, scope, start, subject, requests, unmeasured, errors, latency, cost } = stored;
  const tally: Tally = {
    requests,
    unmeasured,
    errors,
    latency,
    cost,
    clients: toBreakdown(stored.clients, stored.client_counters),
    codes: toBreakdown(stored.codes, stored.code_counters),
    subgraphs: toBreakdown(stored.subgraphs, stored.subgraph_counters),
  };
  return { range, scope, start, subject, tally };
}

function toBreakdown<Counters extends number[]>(names: string[], counters: number[]): Breakdown<Counters> {
  const width = counters.length / names.length;
  return new Map(names.map((name, at) => [name, counters.slice(at * width, (at + 1) * width) as Counters]));
}
