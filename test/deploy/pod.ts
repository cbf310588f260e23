import { spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ROOT } from '../support/scratch-clone.js';
import { containerOf, named, ofKind, portOf, type Manifest } from './chart.js';
import { pathOf } from './programs.js';

export interface Cluster {
  readonly manifests: Manifest[];
  /** The value of each key of each Secret. */
  readonly secrets: Record<string, Record<string, string>>;
  readonly folder: string;
}

/** The workspace that each image of the examples is built from. */
const WORKSPACES: Record<string, string> = {
  gateway: 'gateway',
  cli: 'packages/cli',
  users: 'services/users',
  posts: 'services/posts',
  comments: 'services/comments',
};

/**
 * One pod of a Deployment, run in bubblewrap as the kubelet would run it: as process 1 with the pod's user, command,
 * variables and volumes, on a read-only root that is laid out as the Dockerfile does it. All pods share this machine's
 * network, where each Service's name resolves to loopback.
 */
export class Pod {
  log = '';
  #child: ChildProcess | undefined;
  #ended: Promise<unknown[]> | undefined;
  #pid: number | undefined;

  private constructor(
    private readonly deployment: Manifest,
    private readonly sandbox: string[],
    private readonly command: string[],
  ) {}

  static async prepare(deployment: Manifest, cluster: Cluster): Promise<Pod> {
    const { securityContext } = deployment.spec.template.spec;
    const container = containerOf(deployment);
    const image = await imageOf(container);
    const sandbox = [
      ...['--unshare-user', '--unshare-pid', '--as-pid-1', '--die-with-parent', '--cap-drop', 'ALL'],
      ...['--uid', String(securityContext.runAsUser), '--gid', String(securityContext.runAsGroup)],
      ...image.flags,
      ...(await volumesOf(deployment, cluster)),
      ...container.env.flatMap(({ name, value, valueFrom }: Manifest) => [
        '--setenv',
        name,
        value?.replaceAll('$$', '$') ?? readSecret(cluster, valueFrom.secretKeyRef.name, valueFrom.secretKeyRef.key),
      ]),
      ...(container.securityContext.readOnlyRootFilesystem ? ['--remount-ro', '/'] : []),
    ];
    return new Pod(deployment, sandbox, [...(container.command ?? image.entrypoint), ...(container.args ?? [])]);
  }

  start(): void {
    const args = ['--info-fd', '3', ...this.sandbox, ...this.command];
    const child = spawn(pathOf('bwrap')!, args, { env: {}, stdio: ['ignore', 'pipe', 'pipe', 'pipe'] });
    this.#child = child;
    this.#ended = once(child, 'close');
    for (const output of [child.stdout!, child.stderr!]) output.on('data', (text) => (this.log += text));
    child.stdio[3]!.on('data', (text) => (this.#pid ??= Number(/"child-pid": (\d+)/.exec(text)![1])));
  }

  port(name = 'http'): number {
    return portOf(this.deployment, name);
  }

  /** Throws unless the probe passes. */
  async probe(kind: 'startupProbe' | 'readinessProbe' | 'livenessProbe'): Promise<void> {
    const { path, port } = containerOf(this.deployment)[kind].httpGet;
    // This is not the address that the programs listen on by default, just as a pod's own would not be.
    const response = await fetch(`http://127.0.0.2:${this.port(port)}${path}`).catch(() => undefined);
    if (!response?.ok) throw new Error(`The ${kind} of ${this.deployment.metadata.name} failed:\n${this.log}`);
  }

  /** Runs a script with the pod's user and files, and gives its output. */
  exec(script: string): string {
    return spawnSync(pathOf('bwrap')!, [...this.sandbox, 'sh', '-c', script], { env: {}, encoding: 'utf8' }).stdout;
  }

  /** Sends SIGTERM, and SIGKILL after what the preStop sleep leaves of the grace period. Gives the exit status. */
  async delete(): Promise<unknown> {
    const slept = containerOf(this.deployment).lifecycle.preStop.sleep.seconds;
    const secondsLeft = this.deployment.spec.template.spec.terminationGracePeriodSeconds - slept;
    const deadline = setTimeout(() => void this.kill(), secondsLeft * 1000);
    process.kill(this.#pid!, 'SIGTERM');
    const [status] = await this.#ended!;
    clearTimeout(deadline);
    return status;
  }

  async kill(): Promise<void> {
    this.#child?.kill('SIGKILL');
    await this.#ended;
  }
}

async function imageOf({ image }: Manifest): Promise<{ flags: string[]; entrypoint: string[] }> {
  const dockerfile = await readFile(join(ROOT, 'Dockerfile'), 'utf8');
  const last = (instruction: string) => dockerfile.match(new RegExp(`(?<=^${instruction} ).*`, 'gm'))!.at(-1)!;
  const scripts = dockerfile.match(/(?<= deploy\/)\S+/g)!;
  const workspace = WORKSPACES[/braid-(\w+):/.exec(image)![1]!];
  const flags = [
    ...['/usr', '/bin', '/lib', '/lib64'].flatMap((path) => ['--ro-bind-try', path, path]),
    ...[
      '--dev',
      '/dev',
      '--proc',
      '/proc',
      '--ro-bind',
      process.execPath,
      '/node/node',
      '--ro-bind',
      ROOT,
      '/repository',
    ],
    ...scripts.flatMap((name) => ['--ro-bind', join(ROOT, 'deploy', name), `/app/${name}`]),
    ...['--symlink', `/repository/${workspace}/dist/main.js`, '/app/main.js'],
    ...['--dir', last('WORKDIR'), '--chdir', last('WORKDIR')],
    ...[
      'HOME=/home/node',
      'PATH=/node:/usr/bin:/bin',
      'APOLLO_TELEMETRY_DISABLED=true',
      ...last('ENV').split(' '),
    ].flatMap((pair) => ['--setenv', ...pair.split('=')]),
  ];
  return { flags, entrypoint: JSON.parse(last('ENTRYPOINT')) };
}

async function volumesOf(deployment: Manifest, cluster: Cluster): Promise<string[]> {
  const folder = join(cluster.folder, deployment.metadata.name);
  await mkdir(folder);
  const hosts = ofKind(cluster.manifests, 'Service').map(
    ({ metadata }) => `${metadata.name}.${metadata.namespace}.svc`,
  );
  await writeFile(join(folder, 'hosts'), `127.0.0.1 localhost\n127.0.0.2 ${hosts.join(' ')}\n`);
  await writeFile(join(folder, 'nsswitch.conf'), 'hosts: files\n');
  const flags = ['hosts', 'nsswitch.conf'].flatMap((name) => ['--ro-bind', join(folder, name), `/etc/${name}`]);

  for (const { name, mountPath, readOnly } of containerOf(deployment).volumeMounts) {
    const volume = deployment.spec.template.spec.volumes.find((each: Manifest) => each.name === name);
    await mkdir(join(folder, name));
    for (const [path, content] of filesOf(volume, cluster)) await writeFile(join(folder, name, path), content);
    flags.push(readOnly ? '--ro-bind' : '--bind', join(folder, name), mountPath);
  }
  return flags;
}

function filesOf({ configMap, projected }: Manifest, cluster: Cluster): [path: string, content: string][] {
  if (configMap) {
    const { data } = named(cluster.manifests, 'ConfigMap', configMap.name);
    return configMap.items?.map(({ key, path }: Manifest) => [path, data[key]]) ?? Object.entries(data);
  }
  return (projected?.sources ?? []).flatMap(({ secret }: Manifest) =>
    secret.items.map(({ key, path }: Manifest) => [path, readSecret(cluster, secret.name, key)]),
  );
}

function readSecret({ secrets }: Cluster, name: string, key: string): string {
  const value = secrets[name]?.[key];
  if (value === undefined) throw new Error(`The Secret ${name} has no key ${key}.`);
  return value;
}
