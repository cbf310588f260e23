import { mkdtemp, rm } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openDatabase } from '@braid/database';
import { createScratchDatabase } from '@braid/database/testing';
import { openRegistry } from '@braid/registry';
import { RANGES, RegistryClient } from '@braid/registry-client';
import { createLogger, listen } from '@braid/runtime';
import { sql } from 'kysely';
import { median, megabytes, printTable } from '../harness/report.js';
import { BUSIEST_SUBGRAPH, idOf, reportsOf, timesOfWeek } from './week.js';

const GROWTH = 10;
const MAX_PAGE_MS = 1000;
const TOKEN = 'benchmark';
const TABLES = ['traffic', 'operations', 'usage', 'report_ids'];
const NOW = Date.parse('2030-01-08T11:59:30Z');

const PAGES = {
  operations: (client, range) => Promise.all([client.insights(range), client.operations({ range, sort: 'p95' })]),
  'an operation': (client, range) => client.operationInsights(idOf(0), range),
  'a subgraph': (client, range) => client.subgraphInsights(BUSIEST_SUBGRAPH, range),
};

/**
 * Reports a week in which every operation is used in every step, then times each page's data and weighs the store.
 * Options: --operations=5000 --rounds=5 --engine=postgres|pglite
 */
export async function run({ operations = 5000, rounds = 5, engine }) {
  const options = { operations: Number(operations), rounds: Number(rounds) };
  const targets = [];
  if (engine !== 'pglite') targets.push(...(await onPostgres(options)));
  if (engine !== 'postgres') targets.push(...(await onPglite(options)));
  return targets;
}

async function onPostgres(options) {
  const adminUrl = process.env.TEST_DATABASE_URL;
  if (!adminUrl) return [{ text: 'set TEST_DATABASE_URL to a PostgreSQL superuser to measure on it', isMet: false }];

  const runs = [];
  for (const traffic of [1, GROWTH]) {
    const { url, drop } = await createScratchDatabase(adminUrl);
    runs.push(await measure('PostgreSQL', { url }, { ...options, traffic }).finally(drop));
  }
  const [small, large] = runs;
  return [
    ...runs.flatMap(targetsOf),
    {
      text: `at ${GROWTH} times the traffic, the rows take ${(large.rowBytes / small.rowBytes).toFixed(3)} times the room (at most 1)`,
      isMet: large.rowBytes <= small.rowBytes,
    },
  ];
}

async function onPglite(options) {
  const dataDir = await mkdtemp(join(tmpdir(), 'braid-insights-'));
  const measuring = measure('PGlite', { dataDir }, { ...options, traffic: 1 });
  return targetsOf(await measuring.finally(() => rm(dataDir, { recursive: true })));
}

function targetsOf({ title, slowestMs, sent, counted }) {
  return [
    {
      text: `${title}: the slowest page takes ${slowestMs.toFixed(0)} ms (at most ${MAX_PAGE_MS})`,
      isMet: slowestMs <= MAX_PAGE_MS,
    },
    {
      text: `${title}: ${counted.toLocaleString('en')} requests counted of ${sent.toLocaleString('en')}`,
      isMet: counted === sent,
    },
  ];
}

async function measure(engine, location, { operations, rounds, traffic }) {
  const logger = createLogger('registry', { BRAID_LOG_LEVEL: 'warn' });
  const database = await openDatabase({ ...location, logger });
  const db = await database.open('registry', []);
  let time = NOW;
  const registry = await openRegistry({ database, logger, adminToken: TOKEN, now: () => new Date(time) });
  const { origin, drain } = await listen(createServer(registry.handle), { host: '127.0.0.1', port: 0 });
  try {
    let sent = 0;
    const send = (reports) => {
      for (const report of reports) sent += report.operations.reduce((sum, { count }) => sum + count, 0);
      return Promise.all(reports.map(registry.recordUsage));
    };
    for (const step of timesOfWeek(NOW)) {
      time = step.time;
      await send(reportsOf(step.isFull ? operations : 10, traffic));
      // The week passes in minutes, too quickly for a server's autovacuum to do what it would in a real one.
      if (step.isFull && location.url) await sql`vacuum analyze`.execute(db);
    }
    const reportMs = await medianMs(rounds, () => send(reportsOf(100, traffic)));

    const client = new RegistryClient(origin, TOKEN);
    const pages = await timePages(client, rounds);
    const { rowBytes, fileBytes, rows } = await sizeOf(db);
    const title = `${engine}, traffic × ${traffic}`;
    console.log(
      `${title}: ${rows.toLocaleString('en')} rows take ${megabytes(rowBytes)} MB, in ${megabytes(fileBytes)} MB of files. ` +
        `A report of 100 operations from 2 clients is stored in ${reportMs.toFixed(0)} ms.\n`,
    );
    printTable(
      pages.map(({ page, times }) => ({
        'median ms': page,
        ...Object.fromEntries(RANGES.map((range, at) => [range, times[at].toFixed(0)])),
      })),
    );
    const slowestMs = Math.max(...pages.flatMap(({ times }) => times));
    return { title, slowestMs, rowBytes, sent, counted: (await client.insights('week')).totals.requests };
  } finally {
    await drain(0);
    await registry.close();
    await database.close();
  }
}

async function timePages(client, rounds) {
  const pages = [];
  for (const [page, read] of Object.entries(PAGES)) {
    const times = [];
    for (const range of RANGES) times.push(await medianMs(rounds, () => read(client, range)));
    pages.push({ page, times });
  }
  return pages;
}

async function medianMs(rounds, work) {
  const times = [];
  for (let round = 0; round < rounds; round++) {
    const began = performance.now();
    await work();
    times.push(performance.now() - began);
  }
  return median(times);
}

/** The files also hold indexes, and free room whose size depends on when vacuum last ran. */
async function sizeOf(db) {
  const tables = TABLES.map(
    (name) => sql`select count(*) as rows, sum(pg_column_size(stored.*)) as bytes,
      pg_total_relation_size(${sql.lit(name)}) as files from ${sql.id(name)} as stored`,
  );
  const { rows } = await sql`
    select sum(rows)::float8 as rows, sum(bytes)::float8 as row_bytes, sum(files)::float8 as file_bytes
    from (${sql.join(tables, sql` union all `)}) as tables`.execute(db);
  return rows[0];
}
