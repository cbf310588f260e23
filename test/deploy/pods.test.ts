import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { request, type ClientRequest } from 'node:http';
import { text } from 'node:stream/consumers';
import { createScratchDatabase, testServerUrl } from '@braid/database/testing';
import { eventually } from '@braid/kit/testing';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { freePort } from '../faults/killable.js';
import { findServer, natsProcess, redisProcess } from '../faults/servers.js';
import { mutate, newAccount, newComment, newPost } from '../support/account.js';
import { composeServices, SERVICE_NAMES, type ServiceUrls } from '../support/own-graph.js';
import { postQuery } from '../support/post-query.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { named, ofKind, render, WHOLE_STACK, type Manifest } from './chart.js';
import { Pod } from './pod.js';
import { lacks } from './programs.js';
import { namesIn, readAlertRules, readDashboardQueries, startPrometheus } from './prometheus.js';

const postgresUrl = testServerUrl('TEST_DATABASE_URL');
const [natsServer, redisServer] = [findServer('nats-server'), findServer('redis-server')];
const hasServers = postgresUrl && natsServer && redisServer;

const START_MS = 100_000;
const QUERY_FIELDS = '{ __type(name: "Query") { fields { name } } }';
const FRONT_PAGE = 'query FrontPage { posts(first: 5) { nodes { title author { username } commentCount } } }';

describe.skipIf(lacks('helm', 'bwrap') || !hasServers)("the chart's pods, run as they are rendered", () => {
  const pods: Record<string, Pod> = {};
  const secrets: Record<string, string> = { 'smtp-url': '' };
  const cleanUps: (() => Promise<unknown>)[] = [];
  let folder: string, url: string;

  const urlOf = (name: string) => `http://127.0.0.1:${pods[name]!.port()}/graphql`;
  const untilReady = (pod: Pod) => eventually(() => pod.probe('readinessProbe'), START_MS);
  async function askRegistry(path: string, body?: object) {
    const response = await fetch(`http://127.0.0.1:${pods.registry!.port()}/api/${path}`, {
      method: body ? 'POST' : 'GET',
      headers: { authorization: `Bearer ${secrets['admin-token']}` },
      body: JSON.stringify(body),
    });
    const answer = await response.json();
    if (!response.ok) throw new Error(`${path}: ${answer.error}`);
    return answer;
  }

  beforeAll(async () => {
    const scratch = await scratchFolder();
    cleanUps.push(scratch.remove);
    folder = scratch.path;
    const [natsPort, redisPort] = [await freePort(), await freePort()];
    for (const server of [natsProcess(natsServer!, natsPort, folder), redisProcess(redisServer!, redisPort, folder)]) {
      cleanUps.push(() => server.kill());
      await server.start();
    }
    secrets['nats-url'] = `nats://127.0.0.1:${natsPort}`;
    secrets['redis-url'] = `redis://127.0.0.1:${redisPort}`;
    for (const name of ['admin', 'gateway', 'partner', ...SERVICE_NAMES]) secrets[`${name}-token`] = randomUUID();
    for (const name of ['registry', ...SERVICE_NAMES]) {
      const database = await createScratchDatabase(postgresUrl!);
      cleanUps.push(database.drop);
      secrets[`${name}-database-url`] = database.url;
    }

    const port = async () => ({ port: await freePort() });
    const ports = async () => ({ port: await freePort(), adminPort: await freePort() });
    const token = { secret: 'braid', key: 'partner-token' };
    const manifests = await render(WHOLE_STACK, {
      gateway: await ports(),
      extraGateways: { partner: { ...(await ports()), contract: 'partner', token } },
      registry: await port(),
      subgraphs: { users: await port(), posts: await port(), comments: await port() },
    });
    for (const deployment of ofKind(manifests, 'Deployment')) {
      const pod = await Pod.prepare(deployment, { manifests, secrets: { braid: secrets }, folder });
      pods[deployment.metadata.name.replace('braid-', '')] = pod;
      cleanUps.push(() => pod.kill());
      // Kubernetes starts them in no order.
      pod.start();
    }
    url = urlOf('gateway');
    await eventually(async () => expect((await postQuery(url, FRONT_PAGE)).errors).toBeUndefined(), START_MS).catch(
      (cause) =>
        Promise.reject(
          new Error(
            Object.values(pods)
              .map(({ log }) => log)
              .join(''),
            { cause },
          ),
        ),
    );
  });

  afterAll(async () => {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  });

  it('has each subgraph announce its schema, at the address of its Service', async () => {
    const subgraphs: { name: string; url: string }[] = await askRegistry('subgraphs');
    expect(Object.fromEntries(subgraphs.map(({ name, url }) => [name, url]))).toEqual(
      Object.fromEntries(
        SERVICE_NAMES.map((name) => [name, `http://braid-${name}.blog.svc:${pods[name]!.port()}/graphql`]),
      ),
    );
  });

  it('starts the gateway of a contract once the registry has that contract', async () => {
    const partner = pods['gateway-partner']!;
    await expect(partner.probe('readinessProbe')).rejects.toThrow();
    const sdl = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@tag"])
      type Query { note: String @tag(name: "internal") }`;
    await askRegistry('publish', { subgraphs: [{ name: 'notes', sdl, url: urlOf('users') }] });
    await askRegistry('contracts', { name: 'partner', includeTags: [], excludeTags: ['internal'] });
    await untilReady(partner);
    expect(await postQuery(urlOf('gateway-partner'), FRONT_PAGE)).toEqual({ data: { posts: { nodes: [] } } });
    const fields = async (name: string) => JSON.stringify(await postQuery(urlOf(name), QUERY_FIELDS));
    await eventually(async () => expect(await fields('gateway')).toContain('"note"'));
    expect(await fields('gateway-partner')).not.toContain('"note"');

    const headers = { authorization: `Bearer ${secrets['partner-token']}` };
    expect((await fetch(`http://127.0.0.1:${pods.registry!.port()}/api/supergraph`, { headers })).status).toBe(403);
  });

  it.each(['startupProbe', 'readinessProbe', 'livenessProbe'] as const)('passes every %s', async (kind) => {
    await expect(Promise.all(Object.values(pods).map((pod) => pod.probe(kind)))).resolves.toHaveLength(6);
  });

  it('verifies tokens, joins the subgraphs, and carries a delete to another subgraph', async () => {
    const author = await newAccount(url, 'author');
    const [kept, deleted] = [await newPost(url, author), await newPost(url, author)];
    await newComment(url, author, kept.id);
    const orphan = await newComment(url, author, deleted.id);
    await mutate(url, `deletePost(id: "${deleted.id}") { }`, author.token);

    await eventually(async () => {
      expect(await postQuery(url, `{ comment(id: "${orphan}") { body } }`)).toEqual({ data: { comment: null } });
      const nodes = [{ title: 'Knots', author: { username: 'author' }, commentCount: 1 }];
      expect(await postQuery(url, FRONT_PAGE)).toEqual({ data: { posts: { nodes } } });
    });
  });

  it("lets the registry's console plan on the gateway", async () => {
    const { steps } = await askRegistry('plan', { query: FRONT_PAGE });
    expect(steps.map(({ subgraph }: Manifest) => subgraph).sort()).toEqual(['comments', 'posts', 'users']);
  });

  it.skipIf(lacks('prometheus'))('serves every metric and label of the alert rules and the dashboard', async () => {
    const [users, posts, comments] = SERVICE_NAMES.map((name) => pods[name]!.port());
    const query = await startPrometheus({
      4001: pods.gateway!.port('admin'),
      4101: users!,
      4102: posts!,
      4103: comments!,
    });
    // A counter with labels has no series until it has counted something.
    for (const each of [FRONT_PAGE, '{ nothing }', '{ posts(after: "x") { nodes { id } } }'])
      await postQuery(url, each);

    const panels = await readDashboardQueries();
    await eventually(async () => {
      for (const { expr } of panels) expect(await query(expr), expr).not.toEqual([]);
    });
    async function missingFrom(each: (typeof panels)[number]): Promise<string[]> {
      const missing = [];
      for (const { metric, labels } of namesIn(each)) {
        const served = new Set((await query(metric)).flatMap(Object.keys));
        missing.push(...(served.size === 0 ? [metric] : labels.filter((label) => !served.has(label))));
      }
      return missing;
    }
    for (const each of [...(await readAlertRules()), ...panels]) {
      expect(namesIn(each), each.expr).not.toEqual([]);
      expect(await missingFrom(each), each.expr).toEqual([]);
    }
    const mistaken = 'sum by (servce) (braid_operations_total{result="ok"}) or braid_operation_total';
    expect(await missingFrom({ expr: mistaken, captions: '{{ $labels.cod }}' })).toEqual([
      'servce',
      'cod',
      'result',
      'braid_operation_total',
    ]);
  });

  it('serves a supergraph from its values, with no registry', async () => {
    const sdl = composeServices(Object.fromEntries(SERVICE_NAMES.map((name) => [name, urlOf(name)])) as ServiceUrls);
    const gateway = {
      image: 'braid-gateway:1',
      supergraph: { sdl },
      port: await freePort(),
      adminPort: await freePort(),
    };
    const manifests = await render([], { fullnameOverride: 'alone', gateway });
    const pod = await Pod.prepare(named(manifests, 'Deployment', 'alone-gateway'), { manifests, secrets: {}, folder });
    onTestFinished(() => pod.kill());
    pod.start();
    await untilReady(pod);
    expect(await postQuery(`http://127.0.0.1:${pod.port()}/graphql`, FRONT_PAGE)).toEqual(
      await postQuery(url, FRONT_PAGE),
    );
  });

  it('can write only in its own empty folders, and needs no other', () => {
    const writable =
      'for folder in / /app /config /data /etc /repository /tmp /tokens; do test -w $folder && echo $folder; done';
    expect(pods.gateway!.exec(`id -u; ${writable}; ls /data`)).toBe('1000\n/data\n/tmp\nsupergraph.graphql\n');
    for (const name of ['registry', ...SERVICE_NAMES]) expect(pods[name]!.exec(writable)).toBe('/tmp\n');
    for (const { log } of Object.values(pods)) expect(log).not.toMatch(/EROFS|EACCES|read-only file system/i);
  });

  it('finishes a running request, and exits within the grace period although another never ends', async () => {
    const body = '{"query":"{ __typename }"}';
    async function beginRequest(name: string): Promise<ClientRequest> {
      const headers = {
        'content-type': 'application/json',
        'content-length': body.length,
        expect: '100-continue',
        ...(name === 'registry' && { authorization: `Bearer ${secrets['admin-token']}` }),
      };
      const target = urlOf(name).replace('/graphql', name === 'registry' ? '/api/check' : '/graphql');
      const begun = request(target, { method: 'POST', headers, agent: false }).on('error', () => {});
      await once(begun, 'continue');
      return begun;
    }
    await Promise.all(Object.keys(pods).map(beginRequest));
    const running = await beginRequest('gateway');

    const statuses = Promise.all(Object.values(pods).map((pod) => pod.delete()));
    await eventually(() => expect(pods.gateway!.probe('readinessProbe')).rejects.toThrow());
    const [response] = await once(running.end(body), 'response');
    expect(await text(response)).toBe('{"data":{"__typename":"Query"}}');
    expect(await statuses).toEqual(Object.keys(pods).map(() => 0));
  });
});
