import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { listen } from '@braid/runtime';
import { sql } from 'kysely';
import { pino } from 'pino';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { metricsText } from '../src/index.js';
import { eventually, openTestBed } from '../src/testing/index.js';
import { notesService } from './notes-service.js';

let bed;
beforeAll(async () => void (bed = await openTestBed()));
afterAll(() => bed.close());

const silent = pino({ level: 'silent' });
const post = ({ url }, query, headers) =>
  fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body: JSON.stringify({ query }),
  });

it('counts requests, the lag of the outbox and the events set aside, for each service in a process', async () => {
  const [notes, other] = [
    await bed.start(notesService, { logger: silent }),
    await bed.start({ ...notesService, name: 'other' }),
  ];
  await sql`
    insert into outbox (event, leased_until) values (jsonb_build_object('occurredAt', now() - interval '1 hour'), 'infinity');
    insert into inbox (id, event, set_aside_at) values (gen_random_uuid(), '{}', now())`.execute(
    await bed.database.open('notes', []),
  );
  for (const query of ['{ viewerId }', '{ viewerId }', '{ broken }', '{']) await notes.send(null, query);

  const lines = (await metricsText([notes, other])).split('\n');
  expect(lines).toEqual(
    expect.arrayContaining([
      'braid_service_requests_total{subgraph="notes",kind="query",outcome="ok"} 2',
      'braid_service_requests_total{subgraph="notes",kind="query",outcome="errors"} 1',
      'braid_service_requests_total{subgraph="notes",kind="refused",outcome="errors"} 1',
      'braid_service_request_duration_seconds_count{subgraph="notes",kind="query"} 3',
      'braid_inbox_set_aside_events{subgraph="notes"} 1',
      'braid_outbox_events{subgraph="notes"} 1',
      expect.stringMatching(/^braid_outbox_lag_seconds\{subgraph="notes"\} 3\d{3}\b/),
      'braid_outbox_lag_seconds{subgraph="other"} 0',
    ]),
  );
  const types = lines.filter((line) => line.startsWith('# TYPE'));
  expect(types).toEqual([...new Set(types)]);
  expect(await (await fetch(`${other.origin}/metrics`)).text()).toContain(
    'braid_service_database_up{subgraph="other"} 1',
  );
});

it('puts each statement under the span of its own request, and no value in any span', async () => {
  const spans = [];
  const collector = await listen(
    createServer(async (request, response) => {
      spans.push(
        ...(await json(request)).resourceSpans.flatMap(({ scopeSpans }) => scopeSpans.flatMap((scope) => scope.spans)),
      );
      response.end('{}');
    }),
    { host: '127.0.0.1', port: 0 },
  );
  const notes = await bed.start(notesService, { env: { OTEL_EXPORTER_OTLP_ENDPOINT: collector.origin } });
  const [traces, parent] = [['a', 'b', 'c'].map((digit) => digit.repeat(32)), '1'.repeat(16)];
  const query = '{ notes(shelf: "private words") { totalCount nodes { id } } }';
  await Promise.all(traces.map((trace) => post(notes, query, { traceparent: `00-${trace}-${parent}-01` })));
  await notes.stop();
  await collector.drain();

  expect(spans).toHaveLength(9);
  for (const trace of traces) {
    const under = (spanId) => spans.filter((span) => span.traceId === trace && span.parentSpanId === spanId);
    const [request] = under(parent);
    expect([request, ...under(request.spanId)].map(({ name }) => name)).toEqual([
      'notes request',
      'SELECT notes',
      'SELECT notes',
    ]);
  }
  expect(JSON.stringify(spans)).toContain('count(*)');
  expect(JSON.stringify(spans)).not.toContain('private words');
});

it('logs the request id in every line of a request, and neither its token nor its values', async () => {
  const lines = [];
  const logger = pino({ level: 'debug' }, { write: (line) => lines.push(line) });
  const notes = await bed.start(notesService, { logger });
  const { token } = await bed.issuer.user();
  await post(notes, '{ broken notes(shelf: "hunter2") { totalCount } }', {
    authorization: `Bearer ${token}`,
    'x-request-id': 'r-7',
  });

  await eventually(() =>
    expect(lines.map((line) => JSON.parse(line))).toMatchObject([
      { msg: 'unexpected error', requestId: 'r-7' },
      { msg: 'served', requestId: 'r-7', failed: true },
    ]),
  );
  expect(lines.filter((line) => line.includes(token) || line.includes('hunter2'))).toEqual([]);
});

it.runIf(process.env.TEST_DATABASE_URL)('answers SERVICE_UNAVAILABLE for a statement that takes too long', async () => {
  const notes = await bed.start(notesService, { logger: silent, env: { BRAID_STATEMENT_TIMEOUT_MS: '200' } });
  const { errors } = await (await bed.database.open('notes', [])).transaction().execute(async (tx) => {
    await sql`lock table notes`.execute(tx);
    return notes.send(null, '{ notes(shelf: "a") { totalCount } }');
  });
  expect(errors).toMatchObject([{ path: ['notes', 'totalCount'], extensions: { code: 'SERVICE_UNAVAILABLE' } }]);
});
