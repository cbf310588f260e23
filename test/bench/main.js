import { cpus, totalmem } from 'node:os';
import { parseArgs } from 'node:util';

process.env.APOLLO_TELEMETRY_DISABLED = 'true';

/** Each exports `run(options)`, which prints its figures and returns its targets as `{ text, isMet }`. */
const BENCHMARKS = {
  checks: () => import('./checks/index.js'),
  class: () => import('./class/index.js'),
  gateways: () => import('./gateways/index.js'),
  growth: () => import('./growth/index.js'),
  import: () => import('./import/index.js'),
  insights: () => import('./insights/index.js'),
  limits: () => import('./limits/index.js'),
  planning: () => import('./planning/index.js'),
  responses: () => import('./responses/index.js'),
  scale: () => import('./scale/index.js'),
  stack: () => import('./stack/index.js'),
  subscriptions: () => import('./subscriptions/index.js'),
};

const { positionals, values } = parseArgs({ strict: false, allowPositionals: true });
const unknown = positionals.find((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown) {
  console.error(
    `There is no benchmark "${unknown}". Usage: npm run bench -- [${Object.keys(BENCHMARKS).join('|')}]... [--option=value]`,
  );
  process.exit(2);
}

console.log(`${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}`);
let missed = 0;
for (const name of positionals.length > 0 ? positionals : Object.keys(BENCHMARKS)) {
  console.log(`\n## ${name}\n`);
  const targets = await (await BENCHMARKS[name]()).run(values);
  for (const { text, isMet } of targets) console.log(`${isMet ? 'met   ' : 'MISSED'}  ${text}`);
  missed += targets.filter(({ isMet }) => !isMet).length;
}
process.exit(missed > 0 ? 1 : 0);
