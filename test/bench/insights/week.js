import { randomUUID } from 'node:crypto';
import { LATENCY_BUCKETS } from '@braid/registry-client';

const MINUTE_MS = 60_000;
const OPERATIONS_PER_REPORT = 200;
const SUBGRAPHS = 20;
const CLIENTS = [
  { name: 'web', version: '4.2.0' },
  { name: 'ios', version: '11.0.3' },
];

/** Every operation fetches from this subgraph, so its page has the most to read. */
export const BUSIEST_SUBGRAPH = 'subgraph0';

export const idOf = (operation) => operation.toString(16).padStart(32, '0');

/**
 * The times at which to report, oldest first, so that every step of every range has rows. `isFull` marks one for each
 * of the operations' steps, when all of them report. At the others a few do, which fills the graph's finer steps.
 */
export function timesOfWeek(now) {
  const minutes = new Map();
  for (const [length, step, operationStep] of [
    [7 * 24 * 60, 120, 720],
    [24 * 60, 15, 120],
    [60, 1, 5],
  ]) {
    for (let ago = 0; ago <= length; ago += step) minutes.set(ago, minutes.get(ago) || ago % operationStep === 0);
  }
  return [...minutes].sort(([a], [b]) => b - a).map(([ago, isFull]) => ({ time: now - ago * MINUTE_MS, isFull }));
}

/** The reports of a gateway that has served each of `operations` to two clients. */
export function reportsOf(operations, traffic) {
  const entries = Array.from({ length: operations }, (_, at) =>
    CLIENTS.map((client) => entryOf(at, client, traffic)),
  ).flat();
  return Array.from({ length: Math.ceil(entries.length / OPERATIONS_PER_REPORT) }, (_, at) => ({
    id: randomUUID(),
    limits: { cost: 10_000, listSize: 10 },
    operations: entries.slice(at * OPERATIONS_PER_REPORT, (at + 1) * OPERATIONS_PER_REPORT),
  }));
}

function entryOf(operation, client, traffic) {
  // A few operations have most of the traffic, as in a real graph.
  const unit = traffic * Math.ceil(1000 / (operation + 1));
  const latency = Array.from({ length: LATENCY_BUCKETS }, (_, at) => {
    return Math.max(0, 5 - Math.abs(at - 4 - (operation % 15))) * unit;
  });
  const count = latency.reduce((sum, each) => sum + each, 0);
  const outcomes = { errors: unit, errorCodes: [{ code: `CODE_${operation % 8}`, count: unit }], latency };
  const fields = Array.from({ length: 20 }, (_, at) => `field${(operation + at * 7) % 400}`);
  const subgraphs = [0, 1 + (operation % 9), 10 + (operation % (SUBGRAPHS - 10))];
  return {
    id: idOf(operation),
    name: `Operation${operation}`,
    kind: 'query',
    text: `query Operation${operation}($id: ID!) {\n  item(id: $id) {\n    ${fields.join('\n    ')}\n  }\n}`,
    client,
    count,
    cost: 21,
    coordinates: ['Query.item', ...fields.map((field) => `Item.${field}`)],
    outcomes: {
      ...outcomes,
      subgraphs: subgraphs.map((at) => ({
        name: `subgraph${at}`,
        fetches: count,
        durationMs: count * (at + 1),
        ...outcomes,
      })),
    },
  };
}
