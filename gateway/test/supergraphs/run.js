// The judge's command line.
import { relative, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';

const USAGE = `node gateway/test/supergraphs/run.js [flags]
  --seed N          The first supergraph's seed (1)
  --supergraphs N   How many supergraphs that compose to try (20)
  --operations N    How many operations in all (100 for each supergraph)
  --case SEED:N     Runs one operation on one supergraph, as a failure names it
  --gateway PATH    A built checkout to judge (this one)
  --compare         Also counts the fetches of each plan beside Apollo's planner
  --reports N       How many failures of each kind to shrink and print (2)
  --features        Lists how many supergraphs had each feature`;

const [text, flag] = [{ type: 'string' }, { type: 'boolean' }];
const { values: flags } = parseArgs({
  options: {
    seed: text,
    supergraphs: text,
    operations: text,
    case: text,
    gateway: text,
    reports: text,
    compare: flag,
    features: flag,
    help: flag,
  },
});
if (flags.help) {
  console.log(USAGE);
  process.exit(0);
}

function wholeNumber(name, value) {
  if (/^\d+$/.test(value)) return Number(value);
  console.error(`--${name} takes ${name === 'case' ? 'SEED:N' : 'a whole number'}.\n${USAGE}`);
  process.exit(2);
}

// graphql-js and Apollo's gateway read these as they load, so the imports come after.
process.env.NODE_ENV = 'production';
process.env.APOLLO_TELEMETRY_DISABLED = 'true';
const { judge } = await import('./judge.js');
const { Comparison } = await import('./comparison.js');
const checkout = resolve(flags.gateway ?? fileURLToPath(new URL('../../..', import.meta.url)));
const load = (workspace) => import(pathToFileURL(resolve(checkout, workspace, 'dist/index.js')).href);
const { startGateway, loadConfig } = await load('gateway');
const logger = (await load('packages/runtime')).createLogger('judge', { BRAID_LOG_LEVEL: 'silent', ...process.env });

const [caseSeed, caseNumber] = flags.case?.split(':') ?? [];
const supergraphs = flags.case ? 1 : wholeNumber('supergraphs', flags.supergraphs ?? 20);
const comparison = flags.compare ? new Comparison() : undefined;
const command = `node ${relative('.', fileURLToPath(import.meta.url))}${flags.gateway ? ` --gateway ${flags.gateway}` : ''}`;
const total = (counts) => Object.values(counts).reduce((sum, count) => sum + count, 0);
const began = performance.now();

const summary = await judge({
  braid: { startGateway, loadConfig, logger },
  seed: flags.case ? wholeNumber('case', caseSeed) : wholeNumber('seed', flags.seed ?? 1),
  only: flags.case && wholeNumber('case', caseNumber),
  supergraphs,
  operations: wholeNumber('operations', flags.operations ?? supergraphs * 100),
  reportsPerKind: wholeNumber('reports', flags.reports ?? 2),
  onPass: (passed) => comparison?.add(passed),
  onFailure({ kind, id, message, report }) {
    if (report) console.log(`\n===== ${kind}\n${message}\n${report}\n# Replay\n${command} --case ${id}\n`);
  },
  onSupergraph({ supergraphs: done, operations, failures }) {
    if (done % 50 === 0)
      console.error(`${done} supergraphs, ${total(operations)} operations, ${failures.length} failures`);
  },
});
await comparison?.stop();

const seconds = (performance.now() - began) / 1000;
const kinds = Object.entries(summary.operations).map(([kind, count]) => `${count} ${kind}`);
if (flags.features)
  for (const [name, count] of Object.entries(summary.features).sort()) console.log(`${count}\t${name}`);
console.log(
  `${summary.supergraphs} supergraphs (${summary.rejected} more did not compose), in ${seconds.toFixed(1)} s`,
);
console.log(`${total(summary.operations)} operations (${kinds.join(', ')}), ${summary.fetches} subgraph requests`);
console.log(`At least ${summary.spliced} of the queries were answered on the fast path`);
if (comparison) console.log(comparison.report());
console.log(`${summary.failures.length} failures`);
for (const kind of new Set(summary.failures.map((failure) => failure.kind))) {
  const ids = summary.failures.filter((failure) => failure.kind === kind).map(({ id }) => id);
  console.log(`${String(ids.length).padStart(6)}  ${kind}  (--case ${ids.slice(0, 6).join(', ')})`);
}
process.exitCode = summary.failures.length > 0 ? 1 : 0;
