import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { ROOT } from '../support/scratch-clone.js';
import {
  CHART,
  containerOf,
  EVERY_FEATURE,
  GATEWAY_ONLY,
  named,
  ofKind,
  portOf,
  render,
  selectedBy,
  valuesFlags,
  WHOLE_STACK,
  type Manifest,
} from './chart.js';
import { lacks, run } from './programs.js';

const nameOf = ({ metadata }: Manifest): string => metadata.name.replace('braid-', '');
const gatewayOf = (manifests: Manifest[]) => named(manifests, 'Deployment', 'braid-gateway');
const variablesOf = (deployment: Manifest): Manifest =>
  Object.fromEntries(containerOf(deployment).env.map((each: Manifest) => [each.name, each.value ?? each.valueFrom]));

/** Whether the policy of `deployment` lets it accept from, or connect to, a pod or else an address outside the cluster. */
function allows(all: Manifest[], deployment: Manifest, way: 'Ingress' | 'Egress', port: number, other?: Manifest) {
  const selects = (selector: Manifest, pod?: Manifest) => selectedBy(all, selector.matchLabels).includes(pod!);
  const policies = ofKind(all, 'NetworkPolicy').filter(
    ({ spec }) => spec.policyTypes.includes(way) && selects(spec.podSelector, deployment),
  );
  const matches = ({ ports, from, to }: Manifest) =>
    (!ports?.length || ports.some((each: Manifest) => each.port === port)) &&
    (!(from ?? to)?.length ||
      (from ?? to).some((peer: Manifest) => peer.podSelector && selects(peer.podSelector, other)));
  return policies.length === 0 || policies.some(({ spec }) => spec[way.toLowerCase()].some(matches));
}

const connects = (all: Manifest[], from: Manifest, to: Manifest, port: number): boolean =>
  allows(all, from, 'Egress', port, to) && allows(all, to, 'Ingress', port, from);

describe.skipIf(lacks('helm'))('the Helm chart', () => {
  let all: Manifest[], deployments: Manifest[];
  beforeAll(async () => {
    all = await render(EVERY_FEATURE);
    deployments = ofKind(all, 'Deployment');
  });

  it.each([[GATEWAY_ONLY], [WHOLE_STACK], [EVERY_FEATURE]])('passes a strict lint (%#)', async (files) => {
    expect(await run('helm', ['lint', '--strict', CHART, ...valuesFlags(files)])).toContain('0 chart(s) failed');
  });

  it('renders each block of values in the guide', async () => {
    const guide = await readFile(join(ROOT, 'docs/kubernetes.md'), 'utf8');
    const [first, ...others] = [...guide.matchAll(/^```yaml\n(.*?)^```$/gms)].map(([, text]) => parse(text!));
    expect(first).toEqual(parse(await readFile(GATEWAY_ONLY[0]!, 'utf8')));
    const plain = await render(WHOLE_STACK);
    for (const values of others) expect(await render(WHOLE_STACK, values)).not.toEqual(plain);
  });

  it('makes only a gateway from the shortest values, and lets it reach any subgraph', async () => {
    const manifests = await render(GATEWAY_ONLY);
    expect(manifests.map((each) => `${each.kind} ${nameOf(each)}`).sort()).toEqual([
      'ConfigMap gateway',
      'Deployment gateway',
      'HorizontalPodAutoscaler gateway',
      'NetworkPolicy gateway',
      'PodDisruptionBudget gateway',
      'Service gateway',
      'Service gateway-admin',
      'ServiceAccount gateway',
    ]);
    const gateway = gatewayOf(manifests);
    expect(allows(manifests, gateway, 'Egress', 8080)).toBe(true);
    expect([4000, 4001].map((port) => allows(manifests, gateway, 'Ingress', port))).toEqual([true, false]);
  });

  it('has each selector choose the one workload that it is named for, and none of another release', async () => {
    const other = ofKind(all, 'Deployment').map((each) => structuredClone(each));
    for (const { spec } of other) spec.template.metadata.labels['app.kubernetes.io/instance'] = 'other';
    const selecting = all.filter(({ spec }) => spec?.selector ?? spec?.podSelector);
    expect(new Set(selecting.map(({ kind }) => kind))).toEqual(
      new Set(['Deployment', 'Service', 'PodDisruptionBudget', 'NetworkPolicy', 'PodMonitor']),
    );
    for (const manifest of selecting) {
      const selector = manifest.spec.selector ?? manifest.spec.podSelector;
      const chosen = selectedBy([...all, ...other], selector.matchLabels ?? selector).map(nameOf);
      expect(chosen).toEqual([nameOf(manifest).replace(/-admin$/, '')]);
    }
  });

  it('points probes, Services, Ingresses and scrapes at the ports that the programs are told to open', () => {
    for (const deployment of deployments) {
      const { PORT, BRAID_PORT, BRAID_ADMIN_PORT } = variablesOf(deployment);
      const [main, admin] = [PORT, BRAID_PORT, BRAID_ADMIN_PORT].filter(Boolean).map(Number);
      const { name } = deployment.metadata;
      const { startupProbe, readinessProbe, livenessProbe } = containerOf(deployment);
      for (const probe of [startupProbe, readinessProbe, livenessProbe])
        expect(portOf(deployment, (probe.httpGet ?? probe.tcpSocket).port)).toBe(main);
      const targetsOf = (service: string) =>
        named(all, 'Service', service).spec.ports.map(({ targetPort }: Manifest) => portOf(deployment, targetPort));
      expect(targetsOf(name)).toEqual([main]);
      if (admin) expect(targetsOf(`${name}-admin`)).toEqual([admin]);
      const monitor = ofKind(all, 'PodMonitor').find(({ metadata }) => metadata.name === name);
      if (monitor) expect(portOf(deployment, monitor.spec.podMetricsEndpoints[0].port)).toBe(admin ?? main);
    }
    expect(ofKind(all, 'Ingress').map(nameOf)).toEqual(['gateway', 'registry']);
    for (const ingress of ofKind(all, 'Ingress')) {
      const { name, port } = ingress.spec.rules[0].http.paths[0].backend.service;
      expect(named(all, 'Service', name).spec.ports[0].name).toBe(port.name);
    }
    const published = ofKind(all, 'Service').filter(({ spec }) => spec.type !== 'ClusterIP');
    expect(published.map(nameOf)).toEqual(['gateway']);
  });

  it('lets a pod reach every URL of the release that it is given', () => {
    const reached = deployments.flatMap((from) => {
      const config = ofKind(all, 'ConfigMap').find(({ metadata }) => metadata.name === from.metadata.name);
      const given = JSON.stringify([{ ...variablesOf(from), BRAID_ROUTING_URL: '' }, config?.data]);
      return [...given.matchAll(/http:\/\/([\w-]+)\.blog\.svc:(\d+)/g)].map(([url, name, port]) => {
        const { selector, ports } = named(all, 'Service', name!).spec;
        const [to] = selectedBy(all, selector);
        const { targetPort } = ports.find((each: Manifest) => each.port === Number(port));
        return { from: nameOf(from), url, isAllowed: connects(all, from, to!, portOf(to!, targetPort)) };
      });
    });
    expect(reached).toHaveLength(12);
    expect(reached.filter(({ isAllowed }) => !isAllowed)).toEqual([]);
  });

  it('allows no other connection', () => {
    const reachOf = (from: Manifest) => [
      ...deployments.flatMap((to) =>
        containerOf(to)
          .ports.filter(({ containerPort }: Manifest) => connects(all, from, to, containerPort))
          .map(({ name }: Manifest) => (name === 'http' ? nameOf(to) : `${nameOf(to)}:${name}`)),
      ),
      ...[53, 443, 587, 4222, 5432, 6379].filter((port) => allows(all, from, 'Egress', port)),
    ];
    expect(Object.fromEntries(deployments.map((from) => [nameOf(from), reachOf(from).join(' ')]))).toEqual({
      gateway: 'comments in-stock posts users registry 53 6379',
      'gateway-partner': 'comments in-stock posts users registry 53 6379',
      registry: 'gateway:admin comments in-stock posts users 53 5432',
      users: 'registry 53 587 4222 5432',
      posts: 'users registry 53 4222 5432',
      comments: 'posts users registry 53 4222 5432',
      'in-stock': 'posts 53',
    });

    const open = deployments.flatMap((to) =>
      containerOf(to).ports.filter(({ containerPort }: Manifest) => allows(all, to, 'Ingress', containerPort)),
    );
    expect(open).toEqual([{ name: 'http', containerPort: 8080 }]);
  });

  it('lets Prometheus reach what it scrapes, and nothing else', () => {
    const opened = ofKind(all, 'NetworkPolicy').flatMap((policy) =>
      policy.spec.ingress
        .filter(({ from }: Manifest) => JSON.stringify(from ?? []).includes('monitoring'))
        .map(({ ports }: Manifest) => [nameOf(policy), ports[0].port]),
    );
    const scraped = ofKind(all, 'PodMonitor').map((monitor) => [
      nameOf(monitor),
      portOf(named(all, 'Deployment', monitor.metadata.name), monitor.spec.podMetricsEndpoints[0].port),
    ]);
    expect(scraped.map(([name]) => name)).toEqual(['gateway', 'gateway-partner', 'comments', 'posts', 'users']);
    expect(opened).toEqual(scraped);
  });

  it("opens a mesh's tunnel only between pods that may connect", async () => {
    const meshed = await render(WHOLE_STACK, { networkPolicy: { tunnelPorts: [15008] } });
    const [posts, comments] = ['posts', 'comments'].map((name) => named(meshed, 'Deployment', `braid-${name}`));
    expect([connects(meshed, comments!, posts!, 15008), connects(meshed, posts!, comments!, 15008)]).toEqual([
      true,
      false,
    ]);
  });

  it('keeps the default egress rules for a workload that has rules of its own', async () => {
    const meshed = await render(WHOLE_STACK, { defaults: { allowTo: [{ ports: [{ port: 8086 }] }] } });
    const portsOf = (name: string) =>
      [587, 8086].filter((port) => allows(meshed, named(meshed, 'Deployment', `braid-${name}`), 'Egress', port));
    expect([portsOf('users'), portsOf('posts')]).toEqual([[587, 8086], [8086]]);
  });

  it('gives every pod requests, a budget, a read-only root and 20 s after SIGTERM', () => {
    for (const deployment of deployments) {
      const { resources, securityContext, lifecycle } = containerOf(deployment);
      const pod = deployment.spec.template.spec;
      expect(Object.keys(resources.requests)).toEqual(['cpu', 'memory']);
      expect(securityContext.readOnlyRootFilesystem).toBe(true);
      expect(pod).toMatchObject({ automountServiceAccountToken: false, enableServiceLinks: false });
      expect(pod.terminationGracePeriodSeconds - (lifecycle?.preStop.sleep.seconds ?? 0)).toBeGreaterThanOrEqual(20);
      expect(named(all, 'PodDisruptionBudget', deployment.metadata.name).spec.maxUnavailable).toBeTruthy();
    }
  });

  it('leaves the number of replicas to the autoscaler where there is one', () => {
    const scaled = ofKind(all, 'HorizontalPodAutoscaler').map(({ spec }) => {
      const deployment = named(all, 'Deployment', spec.scaleTargetRef.name);
      expect(spec.metrics[0].containerResource.container).toBe(containerOf(deployment).name);
      return deployment;
    });
    expect(scaled.map(nameOf)).toEqual(['gateway', 'posts']);
    expect(deployments.filter(({ spec }) => spec.replicas === undefined)).toEqual(scaled);
  });

  it('gives a subgraph that is not built on the kit only its address and its peers', () => {
    const deployment = named(all, 'Deployment', 'braid-in-stock');
    expect(variablesOf(deployment)).toEqual({
      BRAID_LOG_LEVEL: 'debug',
      HOST: '0.0.0.0',
      PORT: '9000',
      POSTS_URL: 'http://braid-posts.blog.svc:4102/graphql',
    });
    expect(containerOf(deployment)).toMatchObject({ command: ['/stock'], args: ['serve'] });
  });

  it('narrows every selector of the alert rules to the jobs of the release', () => {
    const rules = named(all, 'PrometheusRule', 'braid-alerts').spec.groups.flatMap(({ rules }: Manifest) => rules);
    const jobs = ofKind(all, 'PodMonitor').map(({ metadata }) => `${metadata.namespace}/${metadata.name}`);
    const selectors = rules.flatMap(({ expr }: Manifest) => expr.match(/(?<=\bbraid_\w+)\b[^,}]*/g));
    expect(new Set(selectors)).toEqual(new Set([`{job=~"${jobs.join('|')}"`]));
  });

  it('ships the dashboard as it is', async () => {
    const shipped = JSON.parse(named(all, 'ConfigMap', 'braid-dashboard').data['braid.json']);
    expect(shipped).toEqual(JSON.parse(await readFile(join(CHART, 'monitoring/dashboard.json'), 'utf8')));
  });

  it('replaces the pods of a gateway for a new config, but not for a new supergraph', async () => {
    const podWith = async (sdl: string, config: object) =>
      gatewayOf(await render([], { gateway: { image: 'gateway', supergraph: { sdl }, config } })).spec.template;
    const pod = await podWith('one', {});
    expect(await podWith('two', {})).toEqual(pod);
    expect(await podWith('one', { introspection: false })).not.toEqual(pod);
  });

  it("probes a gateway's own paths, over its own TLS", async () => {
    const probeWith = async (tls: object) => {
      const config = { tls: { certFile: '/tls/tls.crt', keyFile: '/tls/tls.key', ...tls }, paths: { ready: '/up' } };
      return containerOf(gatewayOf(await render(GATEWAY_ONLY, { gateway: { config } }))).readinessProbe;
    };
    expect((await probeWith({})).httpGet).toEqual({ path: '/up', port: 'http', scheme: 'HTTPS' });
    expect((await probeWith({ clientCaFile: '/tls/ca.crt' })).tcpSocket).toEqual({ port: 'http' });
  });

  it('keeps text as text, and whole numbers whole', async () => {
    const text = 'a: "b"\n---\n{{ fail "x" }} \\ é';
    const config = { graphiql: { examples: [{ name: 'on', query: text }] }, planCacheBytes: 67_108_864 };
    const env = { TEXT: text, PRICE: '$(HOME) $$', COUNT: 10_000_000, EMPTY: '' };
    const manifests = await render([], { gateway: { image: 'gateway', supergraph: { sdl: text }, config, env } });
    expect(variablesOf(gatewayOf(manifests))).toMatchObject({ ...env, PRICE: '$$(HOME) $$$$', COUNT: '10000000' });
    const { data } = named(manifests, 'ConfigMap', 'braid-gateway');
    expect([data['supergraph.graphql'], parse(data['gateway.yaml'])]).toEqual([text, config]);
  });

  const secret = (key: string) => ({ secret: 'braid', key });
  const posts = (values: object) => ({ subgraphs: { posts: values } });
  it.each<[string, string[], object]>([
    ['The gateway needs a supergraph', [], {}],
    ['gateway.image is not set', [], { gateway: { supergraph: { url: 'https://example.com/graph' } } }],
    ['gateway.supergraph has configMap and sdl', GATEWAY_ONLY, { gateway: { supergraph: { sdl: 'x' } } }],
    ['gateway.token is not set', [], { gateway: { image: 'x', supergraph: { registry: 'http://registry' } } }],
    ['gateway.contract needs a registry', GATEWAY_ONLY, { gateway: { contract: 'partner' } }],
    ['Set gateway.port instead', GATEWAY_ONLY, { gateway: { config: { port: 1 } } }],
    ['Set gateway.token instead', GATEWAY_ONLY, { gateway: { config: { registry: { token: 'x' } } } }],
    ['Set redis.url instead', GATEWAY_ONLY, { gateway: { config: { redis: { url: 'redis://x' } } } }],
    ['are both 4001', GATEWAY_ONLY, { gateway: { port: 4001 } }],
    ['Add rules for them to gateway.allowTo', GATEWAY_ONLY, { networkPolicy: { restrictEgress: true } }],
    ['is 30, and must be at least 31', GATEWAY_ONLY, { defaults: { stopDelaySeconds: 11 } }],
    ['replicas (11) must be from 1 to', GATEWAY_ONLY, { gateway: { replicas: 11 } }],
    ['needs resources.requests.cpu', GATEWAY_ONLY, { defaults: { resources: { requests: { cpu: null } } } }],
    ['has the variable BRAID_PORT in env', GATEWAY_ONLY, { gateway: { env: { BRAID_PORT: '1' } } }],
    ['as plain text in REDIS_URL', GATEWAY_ONLY, { redis: { url: 'redis://:password@redis' } }],
    ['cannot name a Service', GATEWAY_ONLY, { fullnameOverride: 'x'.repeat(50) }],
    ['in podLabels', GATEWAY_ONLY, { defaults: { podLabels: { 'app.kubernetes.io/name': 'x' } } }],
    ['to monitoring.allowFrom', GATEWAY_ONLY, { monitoring: { podMonitors: true } }],
    ['extraGateways.admin has a name', GATEWAY_ONLY, { extraGateways: { admin: {} } }],
    ['as plain text in NATS_PASSWORD', WHOLE_STACK, { nats: { env: { NATS_PASSWORD: 'x' } } }],
    ['nats.url is not set', WHOLE_STACK, { nats: { url: '' } }],
    ['tokenIssuer is "user"', WHOLE_STACK, { tokenIssuer: 'user' }],
    ['cannot verify tokens', WHOLE_STACK, { tokenIssuer: '' }],
    ['subgraphs.x.database is not set', WHOLE_STACK, { subgraphs: { x: { image: 'x' } } }],
    ['subgraphs.x.token is not set', WHOLE_STACK, { subgraphs: { x: { image: 'x', database: secret('x') } } }],
    ['subgraphs.registry has a name', WHOLE_STACK, { subgraphs: { registry: { image: 'x' } } }],
    ['subgraphs.posts.peers has "user"', WHOLE_STACK, posts({ peers: ['user'] })],
    ['posts.token is the same as registry.adminToken', WHOLE_STACK, posts({ token: secret('admin-token') })],
    ['to registry.allowFrom', WHOLE_STACK, { registry: { ingress: { host: 'example.com' } } }],
    ['extraGateways.x.token is not set', WHOLE_STACK, { extraGateways: { x: { contract: 'x' } } }],
    // A contract's gateway must never hold a token that reads the full graph.
    [
      'extraGateways.x.token is the same as gateway.token',
      WHOLE_STACK,
      { extraGateways: { x: { contract: 'x', token: secret('gateway-token') } } },
    ],
    ['replica', WHOLE_STACK, posts({ replica: 3 })],
    ['enable', WHOLE_STACK, { networkPolicy: { enable: false } }],
    ['database', WHOLE_STACK, posts({ database: 'postgres://posts@db/posts' })],
    ['maxUnavailable', WHOLE_STACK, posts({ disruptionBudget: { maxUnavailable: 0 } })],
    ['My_Graph', WHOLE_STACK, { subgraphs: { My_Graph: { kit: false, image: 'x' } } }],
  ])('rejects bad values, and says: %s', async (message, files, values) => {
    await expect(render(files, values)).rejects.toThrow(message);
  });
});
