import { randomUUID } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { openBus, readNatsSettings, type Bus, type Envelope } from '@braid/events';
import { eventually } from '@braid/kit/testing';
import { createLogger } from '@braid/runtime';
import { jetstreamManager, type JetStreamManager } from '@nats-io/jetstream';
import { connect, nanos, nkeys } from '@nats-io/transport-node';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { scratchFolder } from '../support/scratch-folder.js';
import { makeCertificates } from './certificates.js';
import { freePort } from './killable.js';
import { findServer, natsProcess, USES_SERVERS } from './servers.js';

const [natsServer, openssl] = [findServer('nats-server'), findServer('openssl')];
const STREAM = 'braid_events';
const PATIENCE_MS = 90_000;

const eventOf = (userId: string): Envelope => ({
  id: randomUUID(),
  type: 'user.deleted',
  version: 1,
  occurredAt: new Date().toISOString(),
  data: { userId },
});

async function temporaryFolder(): Promise<string> {
  const { path, remove } = await scratchFolder();
  onTestFinished(remove);
  return path;
}

async function startNode(config = '') {
  const [folder, port] = [await temporaryFolder(), await freePort()];
  await writeFile(join(folder, 'nats.conf'), config);
  const process = natsProcess(natsServer!, port, folder, ['-c', join(folder, 'nats.conf')]);
  onTestFinished(async () => void (await process.kill()));
  await process.start();
  return { process, port, url: `nats://127.0.0.1:${port}` };
}

async function busFrom(env: NodeJS.ProcessEnv, logger = createLogger('test', { BRAID_LOG_LEVEL: 'silent' })) {
  const bus = await openBus({ ...readNatsSettings(env), consumers: [], logger });
  onTestFinished(() => bus.close());
  return bus;
}

async function managerAt(url: string): Promise<JetStreamManager> {
  const connection = await connect({ servers: url });
  onTestFinished(() => connection.close());
  return jetstreamManager(connection, { checkAPI: false, timeout: 2_000 });
}

async function expectDelivery(bus: Bus): Promise<void> {
  const [received, event] = [new Set<string>(), eventOf('a')];
  bus.consume('reader', async ({ id }) => void received.add(id));
  await eventually(() => bus.publish(event));
  await eventually(async () => expect([...received]).toContain(event.id));
}

describe.runIf(USES_SERVERS && natsServer)('JetStream', { timeout: 240_000 }, () => {
  it('loses no event when the node that leads the stream, one of three, is killed', async () => {
    const ports = [await freePort(), await freePort(), await freePort()];
    const routes = ports.map((port) => `"nats://127.0.0.1:${port}"`).join(', ');
    const nodes = await Promise.all(
      ports.map((port, at) =>
        startNode(`server_name: n${at}\ncluster { name: test, listen: "127.0.0.1:${port}", routes: [${routes}] }`),
      ),
    );
    // One bus on each node, which cannot move, and one that knows all three.
    const urls = [...nodes.map(({ url }) => url), nodes.map(({ url }) => url).join(',')];
    const buses = await Promise.all(urls.map((NATS_URL) => busFrom({ NATS_URL, NATS_REPLICAS: '3' })));
    const heard = buses.map((bus) => {
      const ids: unknown[] = [];
      bus.listen(({ data }) => void ids.push(data.userId));
      return ids;
    });
    const [bus, taken] = [buses[3]!, new Set<unknown>()];
    bus.consume('reader', async ({ data }) => void taken.add(data.userId));
    const publish = (event: Envelope) => eventually(() => bus.publish(event), PATIENCE_MS);

    const manager = await managerAt(urls[0]!);
    const leader = await eventually(async () => {
      const { cluster, state } = await manager.streams.info(STREAM);
      expect(cluster?.replicas?.map(({ current }) => current)).toEqual([true, true]);
      expect(state.consumer_count).toBeGreaterThanOrEqual(5);
      return Number(cluster!.leader!.slice(1));
    }, PATIENCE_MS);
    await eventually(async () => {
      await publish(eventOf('warm-up'));
      expect(heard.map((ids) => ids.length)).not.toContain(0);
    }, PATIENCE_MS);

    await publish(eventOf('before'));
    await nodes[leader]!.process.kill();
    await publish(eventOf('after'));

    const late = new Set<unknown>();
    const real = (ids: Iterable<unknown>) => [...ids].filter((id) => id !== 'warm-up');
    await eventually(async () => {
      const survivors = heard.filter((_, at) => at !== leader);
      expect([real(taken).sort().reverse(), ...survivors.map(real)]).toEqual(Array(4).fill(['before', 'after']));
    }, PATIENCE_MS);
    bus.consume('late', async ({ data }) => void late.add(data.userId));
    await eventually(async () => expect(real(late).sort()).toEqual(['after', 'before']), PATIENCE_MS);
  });

  it("leaves an operator's edits of the stream and of a consumer alone", async () => {
    const { url } = await startNode();
    const first = await busFrom({ NATS_URL: url });
    await expectDelivery(first);
    await first.close();

    const manager = await managerAt(url);
    const streamEdits = { max_age: nanos(3_600_000), max_bytes: 1_000_000 };
    const consumerEdits = { ack_wait: nanos(60_000), max_ack_pending: 7, max_batch: 5, max_expires: nanos(3_000) };
    await manager.streams.update(STREAM, streamEdits);
    await manager.consumers.update(STREAM, 'reader', consumerEdits);

    const logger = createLogger('test', { BRAID_LOG_LEVEL: 'silent' });
    const warn = vi.spyOn(logger, 'warn');
    await expectDelivery(await busFrom({ NATS_URL: url, NATS_REPLICAS: '3' }, logger));
    expect((await manager.streams.info(STREAM)).config).toMatchObject({ ...streamEdits, num_replicas: 1 });
    expect((await manager.consumers.info(STREAM, 'reader')).config).toMatchObject(consumerEdits);
    expect(warn).toHaveBeenCalledWith(
      { replicas: 1, fix: 'nats stream edit braid_events --replicas 3' },
      'the stream has fewer replicas than NATS_REPLICAS',
    );
  });

  it('does not start with replicas that a single server cannot give', async () => {
    const { url } = await startNode();
    await expect(busFrom({ NATS_URL: url, NATS_REPLICAS: '3' })).rejects.toThrow('NATS is not a cluster');
  });

  it.each([
    ['user: ada, password: "p@ss"', { NATS_USER: 'ada', NATS_PASSWORD: 'p@ss' }],
    ['token: secret', { NATS_TOKEN: 'secret' }],
  ])('logs in to a server with %s, and does not start without', async (authorization, env) => {
    const { url } = await startNode(`authorization { ${authorization} }`);
    await expectDelivery(await busFrom({ NATS_URL: url.replace('//', '//outdated:login@'), ...env }));
    await expect(busFrom({ NATS_URL: url })).rejects.toThrow('NATS rejected the login');
  });

  it('logs in with an NKey', async () => {
    const [user, file] = [nkeys.createUser(), join(await temporaryFolder(), 'user.nk')];
    const { url } = await startNode(`authorization { users: [{ nkey: ${user.getPublicKey()} }] }`);
    const env = { NATS_URL: url, NATS_NKEY: file };
    await expect(busFrom(env)).rejects.toThrow('Cannot read the file that NATS_NKEY names (ENOENT)');
    await writeFile(file, user.getPublicKey());
    await expect(busFrom(env)).rejects.toThrow("does not hold a user's NKey seed");
    await writeFile(file, `${Buffer.from(user.getSeed())}\n`);
    await expectDelivery(await busFrom(env));
  });

  it('logs in with a creds file, also one with Windows line ends', async () => {
    const [operator, user] = [nkeys.createOperator(), nkeys.createUser()];
    const [account, system] = [nkeys.createAccount(), nkeys.createAccount()];
    const unlimited = { subs: -1, data: -1, payload: -1 };
    const limits = { ...unlimited, conn: -1, mem_storage: -1, disk_storage: -1, streams: -1, consumer: -1 };
    const { url } = await startNode(`
      operator: ${jwtOf(operator, operator, { type: 'operator' })}
      system_account: ${system.getPublicKey()}
      resolver: MEMORY
      resolver_preload: {
        ${account.getPublicKey()}: ${jwtOf(account, operator, { type: 'account', limits })}
        ${system.getPublicKey()}: ${jwtOf(system, operator, { type: 'account' })}
      }`);
    const block = (name: string, text: string) => `-----BEGIN ${name}-----\r\n${text}\r\n------END ${name}------`;
    const blocks = [
      block('NATS USER JWT', jwtOf(user, account, { type: 'user', ...unlimited })),
      block('USER NKEY SEED', Buffer.from(user.getSeed()).toString()),
    ];
    const file = join(await temporaryFolder(), 'user.creds');
    await writeFile(file, blocks.join('\r\n\r\n'));
    await expectDelivery(await busFrom({ NATS_URL: url, NATS_CREDS: file }));
  });

  it.runIf(openssl)("checks the server's certificate, and shows its own", async () => {
    const at = await makeCertificates(openssl!, await temporaryFolder());
    const files = `cert_file: "${at('server.crt')}", key_file: "${at('server.key')}", ca_file: "${at('ca.crt')}"`;
    const { port } = await startNode(`tls { ${files}, verify: true, timeout: 20 }`);
    const env = { NATS_URL: `tls://localhost:${port}`, NATS_CERT: at('client.crt'), NATS_KEY: at('client.key') };
    await expectDelivery(await busFrom({ ...env, NATS_CA: at('ca.crt') }));

    const distrustful = await busFrom({ ...env, NATS_CA: at('stranger.crt') });
    await eventually(() => expect(distrustful.publish(eventOf('a'))).rejects.toThrow('certificate'));
  });
});

type KeyPair = ReturnType<typeof nkeys.createUser>;

/** A JWT of NATS's decentralized authentication. */
function jwtOf(subject: KeyPair, issuer: KeyPair, claims: object): string {
  const encode = (part: object) => Buffer.from(JSON.stringify(part)).toString('base64url');
  const [sub, iss] = [subject.getPublicKey(), issuer.getPublicKey()];
  const payload = { jti: randomUUID(), iat: 1, iss, sub, nats: { ...claims, version: 2 } };
  const signed = `${encode({ typ: 'JWT', alg: 'ed25519-nkey' })}.${encode(payload)}`;
  return `${signed}.${Buffer.from(issuer.sign(Buffer.from(signed))).toString('base64url')}`;
}
