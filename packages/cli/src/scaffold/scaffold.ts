import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ConfigError, UsageError } from '@braid/runtime';

const TEMPLATE = fileURLToPath(new URL('../../template/', import.meta.url));
// The suffix stops linters, test runners and npm from treating the template as a package.
const SUFFIX = '.template';
const KIT_MANIFEST = join('packages', 'kit', 'package.json');
const FIRST_PORT = 4101;

// One name serves as a folder, a package, a host, a database, a role and a part of GraphQL names.
const SERVICE_NAME = /^(?=.{1,30}$)[a-z][a-z0-9]*(-[a-z0-9]+)*$/;

/** Taken by docker-compose.yml, by PostgreSQL or by the example package. */
const RESERVED = new Set(
  'braid databases gateway nats postgres redis registry rest-example secrets admin none public template0 template1 test'.split(
    ' ',
  ),
);

interface ServiceName {
  readonly name: string;
  readonly camel: string;
  readonly Pascal: string;
}

/** Writes a new service into the repository that holds `from`. */
export async function scaffold(given: string, from: string): Promise<{ root: string; port: number }> {
  const names = readServiceName(given);
  const root = findRepositoryRoot(from);
  const taken = ['services', 'packages'].find((parent) => existsSync(join(root, parent, given)));
  if (taken) throw new ConfigError(`${taken}/${given} already exists. Choose another name.`);

  const port = await unusedPort(join(root, 'services'));
  // The new service takes the kit's dependency versions, so that both use one copy of each library.
  const kit = JSON.parse(await readFile(join(root, KIT_MANIFEST), 'utf8')) as { dependencies: Record<string, string> };
  await render(join(root, 'services', given), { ...kit.dependencies, ...names, port: String(port) });
  return { root, port };
}

function findRepositoryRoot(folder: string): string {
  if (existsSync(join(folder, KIT_MANIFEST))) return folder;
  if (dirname(folder) !== folder) return findRepositoryRoot(dirname(folder));
  throw new ConfigError(
    'A new service is built on packages/kit, so run "braid new" in a clone of Braid. ' +
      'A subgraph made any other way joins with "braid publish".',
  );
}

async function unusedPort(services: string): Promise<number> {
  const ports = [FIRST_PORT - 1];
  for (const service of await readdir(services).catch(() => [])) {
    const source = await readFile(join(services, service, 'src', 'service.ts'), 'utf8').catch(() => '');
    ports.push(Number(/defaultPort: (\d+)/.exec(source)?.[1] ?? 0));
  }
  return Math.max(...ports) + 1;
}

async function render(folder: string, values: Record<string, string>): Promise<void> {
  const files = (await readdir(TEMPLATE, { recursive: true })).filter((file) => file.endsWith(SUFFIX));
  try {
    for (const file of files) {
      const target = join(folder, file.slice(0, -SUFFIX.length));
      const text = await readFile(join(TEMPLATE, file), 'utf8');
      await mkdir(dirname(target), { recursive: true });
      await writeFile(
        target,
        text.replace(/%(\w+)%/g, (_, key: string) => values[key]!),
      );
    }
  } catch (error) {
    await rm(folder, { recursive: true, force: true }).catch(() => {});
    throw new ConfigError(`Cannot write ${folder} (${(error as NodeJS.ErrnoException).code}). Check its permissions.`);
  }
}

function readServiceName(name: string): ServiceName {
  if (!SERVICE_NAME.test(name)) {
    throw new UsageError(
      `${JSON.stringify(name)} cannot name a service. Use up to 30 lower-case letters, digits and "-", such as "reading-lists".`,
    );
  }
  if (RESERVED.has(name)) throw new ConfigError(`"${name}" already means something in the stack. Choose another name.`);

  const Pascal = name.replace(/(?:^|-)(.)/g, (_, letter: string) => letter.toUpperCase());
  return { name, Pascal, camel: name[0] + Pascal.slice(1) };
}
