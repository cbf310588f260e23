// Publishes a service's schema once the service is ready: announce.mjs SCHEMA_FILE MARKER_FILE
// The registry ignores a schema that the service announced last time too, so a restart undoes no rollback.
import { readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const [schemaFile, markerFile] = process.argv.slice(2);
const { PORT, BRAID_REGISTRY_URL, BRAID_REGISTRY_TOKEN, BRAID_ROUTING_URL } = process.env;

// On a first start, a schema composes only once those that it builds on are in.
const COMPOSING_PATIENCE_MS = 300_000;
// The health check waits for the marker, but a service must not look ill for long because of the registry.
const MARKER_PATIENCE_MS = 30_000;

const mark = () => writeFileSync(markerFile, '');
const log = (level, msg, more) => {
  console.error(JSON.stringify({ level, time: new Date().toISOString(), name: 'announce', ...more, msg }));
};

async function askRegistry(path, body) {
  const response = await fetch(`${BRAID_REGISTRY_URL.replace(/\/+$/, '')}/api/${path}`, {
    method: body ? 'POST' : 'GET',
    headers: { authorization: `Bearer ${BRAID_REGISTRY_TOKEN}`, 'content-type': 'application/json' },
    body: body && JSON.stringify(body),
    signal: AbortSignal.timeout(90_000),
  });
  // While a new subgraph is rolled out, replicas of the registry that lack its token may still be answering.
  if (response.status === 401) throw new Error('The registry does not know BRAID_REGISTRY_TOKEN.');
  if (response.status >= 500 || response.status === 408)
    throw new Error(`The registry answered with status ${response.status}.`);
  return response.json();
}

async function announce() {
  const { subgraph: name, error = 'BRAID_REGISTRY_TOKEN is not the token of a team.' } = await askRegistry('bearer');
  if (!name) return { error };
  const url = BRAID_ROUTING_URL || `http://${name}:${PORT}/graphql`;
  return askRegistry('announce', { subgraphs: [{ name, url, sdl: readFileSync(schemaFile, 'utf8') }] });
}

async function announceInTheEnd() {
  const deadline = Date.now() + COMPOSING_PATIENCE_MS;
  let complaint;
  for (let pauseMs = 500; ; pauseMs = Math.min(pauseMs * 1.3, 15_000)) {
    const report = await announce().catch((error) => ({ outage: error.cause?.code ?? error.message }));
    if (!report.outage && (report.verdict !== 'invalid' || Date.now() > deadline)) return report;

    const reason = report.outage ?? report.problems[0].message;
    if (reason !== complaint) log('warn', 'cannot publish the schema yet', { reason });
    complaint = reason;
    await sleep(pauseMs);
  }
}

const isReady = () =>
  fetch(`http://127.0.0.1:${PORT}/health/ready`).then(
    ({ ok }) => ok,
    () => false,
  );
while (!(await isReady())) await sleep(250);

setTimeout(mark, MARKER_PATIENCE_MS).unref();
const { verdict, version, problems, needsAdmin, error } = await announceInTheEnd();
mark();

if (verdict === 'published' || verdict === 'unchanged') {
  log('info', verdict === 'published' ? 'published the schema' : 'the registry has seen this schema', { version });
} else {
  log('error', 'the schema was not published; use "braid publish"', { error, problems, needsAdmin });
  process.exitCode = 1;
}
