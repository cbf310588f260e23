import { createServer } from 'node:http';
import { listen } from '@braid/runtime';

const PORTS_PER_WORKER = 1000;
const FIRST_PORT = 10_000 + (Number(process.env.VITEST_POOL_ID ?? 0) % 8) * PORTS_PER_WORKER;
let turn = 0;

/** Listens below the ports that the system hands out, so that no other server takes the port once this one stops. */
export async function listenApart(server) {
  for (let tries = 0; tries < PORTS_PER_WORKER; tries++) {
    const address = { host: '127.0.0.1', port: FIRST_PORT + (turn++ % PORTS_PER_WORKER) };
    const trial = await listen(createServer(), address).catch(() => undefined);
    await trial?.drain(0);
    if (trial) return await listen(server, address);
  }
  throw new Error(`The ${PORTS_PER_WORKER} ports from ${FIRST_PORT} are all in use.`);
}
