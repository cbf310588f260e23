import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { expect, onTestFinished, vi } from 'vitest';
import { listenApart } from './ports.js';

export const PASSWORD = 'open-sesame';
export const eventually = (check) => vi.waitFor(check, { timeout: 40_000, interval: 50 });

async function freePort() {
  const { origin, drain } = await listenApart(createServer());
  await drain(0);
  return Number(new URL(origin).port);
}

/** A `redis-server` of this test's own. `call` runs a command on it. */
export async function startRedis(lines = [], { password = PASSWORD, flags = [] } = {}) {
  const [port, folder] = [await freePort(), await mkdtemp(join(tmpdir(), 'braid-redis-'))];
  const file = join(folder, 'redis.conf');
  await writeFile(file, [`port ${port}`, 'bind 127.0.0.1', `requirepass ${password}`, ...lines].join('\n'));
  const server = spawn('redis-server', [file, ...flags], { cwd: folder, stdio: 'ignore' });
  await once(server, 'spawn');
  const exited = once(server, 'exit');
  const client = new Redis({ port, host: '127.0.0.1', password, protocol: 2, maxRetriesPerRequest: null });
  client.on('error', () => {});
  const kill = () => (client.disconnect(), server.kill('SIGKILL'), exited);
  onTestFinished(() => kill().then(() => rm(folder, { recursive: true, force: true, maxRetries: 3 })));
  await client.ping();
  const address = `127.0.0.1:${port}`;
  return { port, address, url: `redis://:${PASSWORD}@${address}`, kill, call: (...words) => client.call(...words) };
}

const DATA_NODE = ['save ""', `masterauth ${PASSWORD}`, 'repl-diskless-sync-delay 0'];
const isInSync = (replica) =>
  eventually(async () => expect(await replica.call('INFO', 'replication')).toContain('master_link_status:up'));

export async function startPrimaryAndReplica() {
  const primary = await startRedis(DATA_NODE);
  const replica = await startRedis([...DATA_NODE, `replicaof 127.0.0.1 ${primary.port}`]);
  await isInSync(replica);
  return { primary, replica };
}

/** One Sentinel, with a password of its own, that monitors a primary as "main". */
export async function startSentinel() {
  const { primary, replica } = await startPrimaryAndReplica();
  const lines = [
    `sentinel monitor main 127.0.0.1 ${primary.port} 1`,
    `sentinel auth-pass main ${PASSWORD}`,
    'sentinel down-after-milliseconds main 2000',
    'sentinel failover-timeout main 5000',
  ];
  const sentinel = await startRedis(lines, { password: 'watch', flags: ['--sentinel'] });
  await eventually(async () => expect((await sentinel.call('SENTINEL', 'REPLICAS', 'main'))[0]).toContain('ok'));
  return { primary, replica, sentinel };
}

/** Three primaries. `addReplica` gives one of them a replica. */
export async function startCluster() {
  const nodes = [];
  const knows = (node, text) => eventually(async () => expect(await node.call('CLUSTER', 'NODES')).toContain(text));
  async function addNode() {
    const busPort = await freePort();
    const node = await startRedis([...DATA_NODE, 'cluster-enabled yes', `cluster-port ${busPort}`]);
    const id = await node.call('CLUSTER', 'MYID');
    for (const other of nodes) await other.call('CLUSTER', 'MEET', '127.0.0.1', node.port, busPort);
    nodes.push({ ...node, id });
    return nodes.at(-1);
  }

  for (const [from, to] of [
    [0, 5000],
    [5001, 11_000],
    [11_001, 16_383],
  ])
    await (await addNode()).call('CLUSTER', 'ADDSLOTSRANGE', from, to);
  for (const node of nodes)
    await eventually(async () => expect(await node.call('CLUSTER', 'INFO')).toContain('cluster_state:ok'));

  async function addReplica(primary) {
    const replica = await addNode();
    for (const node of nodes) await knows(replica, node.id);
    await replica.call('CLUSTER', 'REPLICATE', primary.id);
    await isInSync(replica);
    for (const node of nodes) await knows(node, `slave ${primary.id}`);
    return replica;
  }
  return { primaries: [...nodes], addReplica };
}
