import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFile, writeFile } from 'node:fs/promises';
import { request } from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { eventually } from '@braid/kit/testing';
import { freePort, Killable } from '../faults/killable.js';
import { scratchFolder } from '../support/scratch-folder.js';
import type { Manifest } from './chart.js';
import { pathOf } from './programs.js';

export interface ApiServer {
  /** The variables that point Helm at this server. */
  readonly helmVariables: NodeJS.ProcessEnv;
  /** Throws the server's message if it rejects the object. */
  create(manifest: Manifest, options?: { dryRun: boolean }): Promise<void>;
  read(path: string): Promise<Manifest>;
  stop(): Promise<void>;
}

/** Kubernetes' own API server, on loopback. It has no nodes and no controllers, so it checks and stores but runs nothing. */
export async function startApiServer(): Promise<ApiServer> {
  const folder = await scratchFolder();
  const at = (name: string) => join(folder.path, name);
  const [port, etcdPort, peerPort] = await Promise.all([freePort(), freePort(), freePort()]);
  const [origin, etcdUrl, peerUrl] = [
    `https://127.0.0.1:${port}`,
    `http://127.0.0.1:${etcdPort}`,
    `http://127.0.0.1:${peerPort}`,
  ];
  const token = randomUUID();
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  await writeFile(at('key.pem'), privateKey.export({ type: 'sec1', format: 'pem' }));
  await writeFile(at('tokens.csv'), `${token},test,test,system:masters\n`);

  const flags = (values: object) => Object.entries(values).map(([name, value]) => `--${name}=${value}`);
  const etcd = new Killable({
    command: pathOf('etcd')!,
    args: flags({
      'data-dir': at('etcd'),
      'listen-client-urls': etcdUrl,
      'advertise-client-urls': etcdUrl,
      'listen-peer-urls': peerUrl,
      'initial-advertise-peer-urls': peerUrl,
      'initial-cluster': `default=${peerUrl}`,
    }),
    ready: 'ready to serve client requests',
  });
  const server = new Killable({
    command: pathOf('kube-apiserver')!,
    args: flags({
      'etcd-servers': etcdUrl,
      'bind-address': '127.0.0.1',
      'advertise-address': '127.0.0.1',
      'endpoint-reconciler-type': 'none',
      'secure-port': port,
      'cert-dir': folder.path,
      'token-auth-file': at('tokens.csv'),
      'service-account-key-file': at('key.pem'),
      'service-account-signing-key-file': at('key.pem'),
      'service-account-issuer': origin,
      'service-cluster-ip-range': '10.96.0.0/24',
    }),
    ready: 'Serving securely',
  });
  async function stop(): Promise<void> {
    await Promise.all([server.kill(), etcd.kill()]);
    await folder.remove();
  }

  async function ask(path: string, body?: object): Promise<string> {
    const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
    const options = { method: body ? 'POST' : 'GET', headers, ca: await readFile(at('apiserver.crt')) };
    const [response] = await once(request(origin + path, options).end(JSON.stringify(body)), 'response');
    const answer = await text(response);
    if (response.statusCode >= 300) throw new Error(answer.replaceAll('\\"', '"'));
    return answer;
  }
  const read = async (path: string): Promise<Manifest> => JSON.parse(await ask(path));

  async function create(manifest: Manifest, { dryRun } = { dryRun: false }): Promise<void> {
    const group = manifest.apiVersion === 'v1' ? '/api/v1' : `/apis/${manifest.apiVersion}`;
    const { name, namespaced } = (await read(group)).resources.find(({ kind }: Manifest) => kind === manifest.kind);
    const namespace = namespaced ? `/namespaces/${manifest.metadata.namespace}` : '';
    await ask(`${group}${namespace}/${name}?fieldValidation=Strict${dryRun ? '&dryRun=All' : ''}`, manifest);
  }

  try {
    await etcd.start();
    await server.start();
    await eventually(() => ask('/readyz'), 90_000);
  } catch (error) {
    await stop();
    throw error;
  }
  const helmVariables = {
    HOME: folder.path,
    HELM_KUBEAPISERVER: origin,
    HELM_KUBETOKEN: token,
    HELM_KUBECAFILE: at('apiserver.crt'),
  };
  return { helmVariables, create, read, stop };
}
