// Times whole checks, through the HTTP API of `braid registry`, against the composition that each of them includes.
import { setTimeout as sleep } from 'node:timers/promises';
import { composeOrThrow } from '@braid/composition';
import { loadSupergraph } from '@braid/gateway';
import { RegistryClient } from '@braid/registry-client';
import { parse } from 'graphql';
import { normalizedText } from '../../../gateway/dist/telemetry/normalized-text.js';
import { BRAID, freePort, scratchFolder, startNode } from '../harness/processes.js';
import { median, printTable } from '../harness/report.js';
import { makeGraph, namedType, pageQuery } from '../scale/graph.js';
import { printSubgraph } from '../scale/supergraph.js';

const TOKEN = 'for-this-benchmark';
/** Each operation follows links this many levels below its three root fields, in about 45 fetches. */
const LEVELS = 2;
const MAX_RATIO = 2;

/** Each edits the graph. The target is for a change to one team's types; the last is the worst case. */
const CHANGES = [
  {
    name: 'A new field',
    edit: ({ types }) =>
      types.get('Entity1_0').fields.push({ name: 'lead', type: 'String', owner: 's1', external: [] }),
  },
  { name: 'A field moves', edit: (graph) => moveRelated(graph, 'Entity1_0', 's7'), findsSlower: true },
  {
    name: 'A field of every entity moves',
    edit(graph) {
      for (const { name, kind, fields } of graph.types.values())
        if (kind === 'entity' && name !== 'User') moveRelated(graph, name, fields.find((each) => each.requires).owner);
    },
    findsSlower: true,
    isWorstCase: true,
  },
];

function moveRelated({ types }, entity, subgraph) {
  const field = types.get(entity).fields.find(({ name }) => name === 'related');
  field.owner = subgraph;
  for (const name of [entity, namedType(field.type)]) types.get(name).subgraphs.add(subgraph);
}

const sourcesOf = (graph) =>
  graph.subgraphs.map((name) => ({ name, url: `http://127.0.0.1:1/${name}`, sdl: printSubgraph(graph, name) }));

async function timed(work) {
  const began = performance.now();
  const result = await work();
  return { result, seconds: (performance.now() - began) / 1000 };
}

export async function run({ subgraphs = 100, operations = 1000, rounds = 3 }) {
  const graph = makeGraph(Number(subgraphs));
  const published = sourcesOf(graph);
  const { registry, origin, stop } = await startRegistry();
  await registry.publish({ subgraphs: published });
  await reportUsage(origin, graph, (await registry.supergraph()).sdl, Number(operations));

  const [rows, targets] = [[], []];
  for (const { name, edit, findsSlower, isWorstCase } of CHANGES) {
    const next = makeGraph(Number(subgraphs));
    edit(next);
    const sources = sourcesOf(next);
    const proposal = { subgraphs: sources.filter(({ sdl }, at) => sdl !== published[at].sdl) };
    const [compositions, checks] = [[], []];
    for (let round = 0; round < rounds; round++) {
      compositions.push(await timed(() => composeOrThrow(sources)));
      // Composing has held the event loop, so let it see which idle connections the registry has closed.
      await sleep(100);
      checks.push(await timed(() => registry.check(proposal)));
    }

    const { verdict, plans } = checks.at(-1).result;
    const slower = plans.findings.length + plans.more;
    if (verdict !== 'passed' || Boolean(findsSlower) !== slower > 0)
      throw new Error(`"${name}" gave the verdict ${verdict}, with ${slower} findings.`);
    const [composition, check] = [compositions, checks].map((all) => median(all.map(({ seconds }) => seconds)));
    const ratio = (check / composition).toFixed(2);
    rows.push({
      Change: name,
      'Composition, s': composition.toFixed(1),
      'Check, s': check.toFixed(1),
      Ratio: ratio,
      'Operations compared': plans.checked.operations,
      Slower: slower,
    });
    if (isWorstCase) continue;
    targets.push({
      text: `${name}: a check of all operations takes ${ratio} times as long as composition, at most ${MAX_RATIO}`,
      isMet: check <= composition * MAX_RATIO && plans.checked.operations === Number(operations),
    });
  }
  await stop();
  console.log(`${subgraphs} subgraphs, ${operations} operations in use, the median of ${rounds} rounds.\n`);
  printTable(rows);
  return targets;
}

async function startRegistry() {
  const port = await freePort();
  const origin = `http://127.0.0.1:${port}`;
  const env = { BRAID_ADMIN_TOKEN: TOKEN };
  const { stop } = startNode([BRAID, 'registry', '--port', String(port)], { cwd: scratchFolder(), env });
  for (let tries = 0; !(await fetch(`${origin}/health/ready`).catch(() => ({}))).ok; tries++) {
    if (tries === 600) throw new Error('The registry did not start.');
    await sleep(200);
  }
  return { origin, stop, registry: new RegistryClient(origin, TOKEN) };
}

async function reportUsage(origin, graph, supergraph, count) {
  const { api } = await loadSupergraph(supergraph, 'The supergraph');
  const operations = Array.from({ length: count }, (_, serial) => ({
    id: `page${serial}`,
    name: `Page${serial}`,
    kind: 'query',
    text: normalizedText(api, parse(pageQuery(graph, serial, LEVELS)), `Page${serial}`),
    client: { name: 'web', version: '1' },
    count: serial + 1,
    coordinates: [],
    cost: 1000,
  }));
  await sleep(100);
  const response = await fetch(`${origin}/usage`, {
    method: 'POST',
    headers: { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' },
    body: JSON.stringify({ limits: { cost: 50_000, listSize: 10 }, operations }),
  });
  if (!response.ok) throw new Error(await response.text());
}
