import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startApiServer, type ApiServer } from './api-server.js';
import {
  CHART,
  EVERY_FEATURE,
  GATEWAY_ONLY,
  ofKind,
  render,
  valuesFlags,
  WHOLE_STACK,
  type Manifest,
} from './chart.js';
import { lacks, run } from './programs.js';

describe.skipIf(lacks('helm', 'kube-apiserver', 'etcd'))("the chart, before Kubernetes' API server", () => {
  let server: ApiServer;
  beforeAll(async () => {
    server = await startApiServer();
    for (const name of ['blog', 'installed']) {
      const labels = { 'pod-security.kubernetes.io/enforce': 'restricted' };
      await server.create({ apiVersion: 'v1', kind: 'Namespace', metadata: { name, labels } });
    }
    // A pod is admitted only if its account exists.
    for (const account of ofKind(await render(EVERY_FEATURE), 'ServiceAccount')) await server.create(account);
  });
  afterAll(() => server?.stop());

  /** Tries each object, and a pod of each Deployment, since the Pod Security Standards are enforced only on pods. */
  async function validate(manifests: Manifest[]): Promise<void> {
    for (const manifest of manifests) {
      // The Prometheus Operator's kinds are not Kubernetes' own.
      if (manifest.kind === 'ServiceAccount' || manifest.apiVersion.startsWith('monitoring.coreos.com/')) continue;
      await server.create(manifest, { dryRun: true });
    }
    for (const { metadata, spec } of ofKind(manifests, 'Deployment')) {
      const pod = { apiVersion: 'v1', kind: 'Pod', metadata: { ...metadata, ...spec.template.metadata } };
      await server.create({ ...pod, spec: spec.template.spec }, { dryRun: true });
    }
  }

  it.each([
    ['the gateway alone', GATEWAY_ONLY],
    ['the whole stack', WHOLE_STACK],
    ['every feature', EVERY_FEATURE],
  ])('is accepted for %s, with strict fields and the restricted Pod Security Standard', async (_, files) => {
    await expect(validate(await render(files))).resolves.toBeUndefined();
  });

  it.each([
    ['unknown field "spec.template.spec.containers[0].readinesProbe"', 'readinessProbe', 'readinesProbe'],
    ['unknown field "spec.ingress[0].port"', '"ingress":[{"ports"', '"ingress":[{"port"'],
    ['cannot unmarshal number', '"value":"4000"', '"value":4000'],
    ['volumeMounts[0].name: Not found', '"name":"tmp","mountPath"', '"name":"temp","mountPath"'],
    ['less than terminationGracePeriodSeconds', '"seconds":5', '"seconds":31'],
    ['violates PodSecurity', '"runAsNonRoot":true', '"runAsNonRoot":false'],
  ])('would be rejected for a mistake: %s', async (message, right, wrong) => {
    const mistaken = JSON.parse(JSON.stringify(await render(GATEWAY_ONLY)).replace(right, wrong));
    await expect(validate(mistaken)).rejects.toThrow(message);
  });

  it('installs, upgrades with no immutable field changed, and uninstalls', async () => {
    const helm = (...args: string[]) => run('helm', [...args, '--namespace', 'installed'], '', server.helmVariables);
    const deployed = async () => (await server.read('/apis/apps/v1/namespaces/installed/deployments')).items.length;

    const notes = await helm('install', 'braid', CHART, ...valuesFlags(WHOLE_STACK));
    expect(notes).toContain('A gateway is at http://braid-gateway.installed.svc:4000.');
    expect(await deployed()).toBe(5);
    const noOperator = ['--set', 'monitoring.podMonitors=false,monitoring.alerts=false'];
    await helm('upgrade', 'braid', CHART, ...valuesFlags(EVERY_FEATURE), ...noOperator);
    expect(await deployed()).toBe(7);
    await helm('uninstall', 'braid');
    expect(await deployed()).toBe(0);
  });
});
