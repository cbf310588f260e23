import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const BRAID = fileURLToPath(new URL('../../../packages/cli/dist/main.js', import.meta.url));
export const CORES = availableParallelism();
const CAN_PIN = CORES > 1 && spawnSync('taskset', ['-V']).status === 0;
const PROBE = new URL('probe.js', import.meta.url).href;
const START_MS = 120_000;

const running = new Set();
const folders = [];
const givenPorts = new Set();
process.on('exit', () => {
  running.forEach((child) => child.kill('SIGKILL'));
  folders.forEach((folder) => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

/** A folder that is removed when the benchmark ends. */
export function scratchFolder() {
  folders.push(mkdtempSync(join(tmpdir(), 'braid-bench-')));
  return folders.at(-1);
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  if (givenPorts.has(port)) return await freePort();
  givenPorts.add(port);
  return port;
}

/** Keeps this process to `cores`, such as "0" or "0-3". Tells whether that could be done. */
export function pinSelf(cores) {
  if (CAN_PIN) execFileSync('taskset', ['-a', '-p', '-c', cores, String(process.pid)]);
  return CAN_PIN;
}

/** Starts a Node program, on one core if `core` is given. It is killed when the benchmark ends. */
export function startNode(args, options) {
  return startProgram(process.execPath, ['--expose-gc', '--import', PROBE, ...args], options);
}

/** Starts any program in the same way. One that is not Node's can be measured only on Linux. */
export function startProgram(program, args, { core, env, cwd } = {}) {
  const isNode = program === process.execPath;
  const command = [...(CAN_PIN && core !== undefined ? ['taskset', '-c', String(core)] : []), program, ...args];
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(BRAID_|NATS_|REDIS_URL|OTEL_|HIVE_)|DATABASE_URL/.test(name),
  );
  const child = spawn(command[0], command.slice(1), {
    cwd,
    env: { ...Object.fromEntries(inherited), NODE_ENV: 'production', APOLLO_TELEMETRY_DISABLED: 'true', ...env },
    stdio: ['ignore', 'pipe', 'pipe', isNode ? 'ipc' : 'ignore'],
  });
  running.add(child);
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (log = (log + text).slice(-4000)));
  const exited = once(child, 'exit').then(() => running.delete(child));

  async function probe(question) {
    child.send(question);
    const [answer] = await Promise.race([once(child, 'message'), exited.then(() => Promise.reject(new Error(log)))]);
    return answer;
  }

  return {
    /** CPU time so far, in microseconds. */
    cpu: async () => (isNode ? (await probe('usage')).cpu : cpuOf(child.pid)),
    /** The most resident memory so far, in bytes. */
    peakMemory: async () => peakMemoryOf(child.pid) ?? (await probe('usage')).peakMemory,
    /** `heapUsed` and `rss` after a full collection. */
    settledMemory: () => probe('collect'),
    /** Waits until `url` answers a GraphQL query. */
    async serving(url, { everyMs = 100, withinMs = START_MS } = {}) {
      for (const began = performance.now(); performance.now() - began < withinMs && running.has(child);) {
        if ((await postQuery(url, '{ __typename }').catch(() => ({}))).data) return;
        await sleep(everyMs);
      }
      throw new Error(`${args.join(' ')} did not start:\n${log}`);
    },
    async stop(signal = 'SIGKILL') {
      child.kill(signal);
      await exited;
    },
  };
}

export async function postQuery(url, query, variables, headers) {
  const body = JSON.stringify({ query, variables });
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', ...headers },
    body,
  });
  return await response.json();
}

// On Linux a child's `maxRSS` starts from its parent's, so the kernel's own figure is the true one.
function peakMemoryOf(pid) {
  if (process.platform === 'linux') return /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] * 1024;
}

function cpuOf(pid) {
  const [userTicks, systemTicks] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').slice(11, 13);
  // Linux reports a hundred ticks a second on every architecture that Grafbase is built for.
  return (Number(userTicks) + Number(systemTicks)) * 10_000;
}
