import { writeFileSync } from 'node:fs';
import { startSubgraphs } from '../gateways/subgraphs.js';
import { BRAID, CORES, freePort, scratchFolder, startNode } from '../harness/processes.js';
import { median, megabytes, printTable } from '../harness/report.js';

const QUERY = 'query ($count: Int!) { post(id: 1) { comments(first: $count) { id body author { id name } } } }';
/** As many comments as make 2 MB and 20 MB. */
const COUNTS = [14_000, 140_000];
/** A batch always takes the general path. */
const PATHS = { 'fast path': (request) => request, 'general path': (request) => [request] };
/** How far above a straight line a cost may grow, and still count as in proportion. */
const LINEAR_SLACK = 1.5;

/** What one large response costs, beside one of a tenth its size. Options: --rounds=7 */
export async function run({ rounds = 7 }) {
  const subgraphs = await startSubgraphs();
  const config = `${scratchFolder()}/config.json`;
  writeFileSync(config, JSON.stringify({ supergraph: subgraphs.file, limits: { cost: 1e9 } }));

  const targets = [];
  for (const [path, bodyOf] of Object.entries(PATHS)) {
    const results = [];
    for (const count of COUNTS) results.push(await measure(config, bodyOf, count, Number(rounds)));
    printTable(
      results.map(({ bytes, cpu, memory }) => ({
        [`${path}, MB`]: megabytes(bytes),
        'CPU ms': (cpu / 1000).toFixed(0),
        'peak MB above idle': megabytes(memory),
      })),
    );
    const [small, large] = results;
    const limit = (large.bytes / small.bytes) * LINEAR_SLACK;
    for (const [figure, name] of Object.entries({ cpu: 'CPU', memory: 'memory' })) {
      const ratio = large[figure] / small[figure];
      const text = `${path}: ${ratio.toFixed(1)} times the ${name} of the small response (at most ${limit.toFixed(1)})`;
      targets.push({ text, isMet: ratio <= limit });
    }
  }
  subgraphs.stop();
  return targets;
}

/** Sends the request `rounds` times, one after another, to a new gateway. */
async function measure(config, bodyOf, count, rounds) {
  const port = await freePort();
  const url = `http://127.0.0.1:${port}/graphql`;
  const gateway = startNode([BRAID, 'gateway', '--port', `${port}`, '--config', config], { core: CORES - 1 });
  await gateway.serving(url);
  const idle = await gateway.peakMemory();

  const body = JSON.stringify(bodyOf({ query: QUERY, variables: { count } }));
  const times = [];
  let text = '';
  while (times.length < rounds) {
    const before = await gateway.cpu();
    text = await (await fetch(url, { method: 'POST', headers: { 'content-type': 'application/json' }, body })).text();
    times.push((await gateway.cpu()) - before);
    const [{ data, errors }] = [JSON.parse(text)].flat();
    if (errors || data.post.comments.length !== count) throw new Error(`A response is wrong: ${text.slice(0, 300)}`);
  }
  const memory = (await gateway.peakMemory()) - idle;
  await gateway.stop();
  return { bytes: text.length, cpu: median(times), memory };
}
