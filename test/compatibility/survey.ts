import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildClientSchema, getIntrospectionQuery, printSchema, type IntrospectionQuery } from 'graphql';
import { onTestFinished } from 'vitest';
import { braid, braidServer, braidUp, type ProcessOptions, type RunningBraid } from '../support/braid-process.js';
import { postQuery } from '../support/post-query.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { startDownServer } from './down-server.js';
import { ADMIN_TOKEN, errorResponsesOf, metricsOf, routesOf } from './http-interface.js';
import type { Clone } from './release.js';

/** Lists of facts that a program may rely on, by the name of their file. A later release may only add to them. */
export type Facts = Record<string, string[]>;

const OWN_VARIABLE =
  /^(BRAID_\w+|NATS_\w+|OTEL_EXPORTER_OTLP_\w*ENDPOINT|HOST|PORT|(?!TEST_)\w*(DATABASE|JWKS|POSTS|REDIS)_URL)$/;

/** Each command's usage line and flags, from `--help`. */
export async function commandsOf(clone: Clone): Promise<string[]> {
  const help = async (...args: string[]) =>
    (await braid([...args, '--help'], { cwd: import.meta.dirname, program: clone.braid })).stdout;
  const found: string[] = [];
  for (const [, command] of (await help()).matchAll(/^ {2}([a-z-]+) {2}/gm)) {
    const text = await help(command!);
    const operands = /^Usage: braid \S+((?: [A-Z_]+)*)/.exec(text)?.[1]?.match(/\S+/g) ?? [];
    found.push(`${command} needs ${operands.length} operand(s)`);
    for (const [, flag, value] of text.matchAll(/^ +(--[a-z-]+)( [A-Z])?/gm)) {
      found.push(`${command} ${flag} ${value ? 'takes a value' : 'is a switch'}`);
    }
  }
  return found;
}

interface JsonSchema {
  properties?: Record<string, JsonSchema>;
  additionalProperties?: JsonSchema | boolean;
  items?: JsonSchema;
  anyOf?: JsonSchema[];
  enum?: unknown[];
}

/** The keys in the published JSON Schema of the config file, and the choices of those that have some. */
export function configKeysOf(clone: Clone): string[] {
  function keysIn(schema: JsonSchema, path: string): string[] {
    const { properties = {}, additionalProperties: rest, items, anyOf = [] } = schema;
    const children = Object.entries({ ...properties, ...(typeof rest === 'object' && { '*': rest }) });
    return [
      ...(schema.enum ?? []).map((choice) => `${path} may be ${choice}`),
      ...[items ?? [], anyOf].flat().flatMap((inner) => keysIn(inner, path)),
      ...children.flatMap(([key, inner]) => {
        const innerPath = path ? `${path}.${key}` : key;
        return [innerPath, ...keysIn(inner, innerPath)];
      }),
    ];
  }
  return keysIn(JSON.parse(readFileSync(join(clone.root, 'docs', 'config.schema.json'), 'utf8')), '');
}

/** No entry point lists the error codes, so this finds every word in the built code that could be one. */
export function possibleErrorCodesOf(clone: Clone): string[] {
  return ['@braid/gateway', '@braid/kit'].flatMap((name) => {
    const folder = dirname(clone.resolve(name));
    return readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .filter((file) => file.endsWith('.js'))
      .flatMap((file) => [
        ...readFileSync(join(folder, file), 'utf8').matchAll(/['"]([A-Z_]{4,})['"]|^ +([A-Z_]{4,}):/gm),
      ])
      .map(([, quoted, key]) => `${name} ${quoted ?? key}`);
  });
}

/** Runs each of Braid's programs, and reports what they serve and which environment variables they read. */
export async function surveyPrograms(clone: Clone): Promise<{ api: string; facts: Facts }> {
  const { path: cwd, remove } = await scratchFolder();
  onTestFinished(remove);
  const logs = new Map<string, string>();
  function watching(name: string, env: NodeJS.ProcessEnv, program = clone.braid): ProcessOptions {
    logs.set(name, join(cwd, `${logs.size}.log`));
    const preload = ['--import', new URL('log-variables.js', import.meta.url).href];
    return { cwd, env: { ...env, TEST_VARIABLES_FILE: logs.get(name) }, program: program.toSpliced(1, 0, ...preload) };
  }

  // One metric exists only when Redis is configured.
  const env = { BRAID_ADMIN_TOKEN: ADMIN_TOKEN, REDIS_URL: `redis://${await startDownServer()}` };
  const stack = await braidUp([], watching('up', env));
  onTestFinished(async () => void (await stack.stop()));
  const api = await apiOf(stack);
  const facts = {
    routes: await routesOf(stack),
    'error-responses': await errorResponsesOf(stack),
    metrics: await metricsOf(stack),
  };

  const jwksUrl = `${stack.adminUrl}/.well-known/jwks.json`;
  const provider = { BRAID_JWKS_URL: jwksUrl, BRAID_JWT_ISSUER: 'issuer', BRAID_JWT_AUDIENCE: 'audience' };
  const registry = { BRAID_REGISTRY_URL: stack.adminUrl, BRAID_ADMIN_TOKEN: ADMIN_TOKEN };
  await braid(['history'], watching('history', registry));
  await (await braidServer(['gateway'], watching('gateway', { ...registry, ...provider, BRAID_PORT: '0' }))).stop();
  await stack.stop();

  const alone = { BRAID_ADMIN_TOKEN: ADMIN_TOKEN, BRAID_ADMIN_PORT: '0', BRAID_DATA: '.braid' };
  const gateway = { BRAID_GATEWAY_ADMIN_URL: `http://${await startDownServer()}` };
  await (await braidServer(['registry'], watching('registry', { ...alone, ...gateway }))).stop();
  const peer = `http://${await startDownServer()}`;
  const service = [process.execPath, join(clone.folderOf('@braid/comments'), 'dist', 'main.js')];
  const serviceEnv = { PORT: '0', BRAID_DATA: '.braid', JWKS_URL: peer, POSTS_URL: peer };
  await (await braidServer([], watching('a service', serviceEnv, service))).stop();

  const variables = [...logs].flatMap(([name, file]) =>
    readFileSync(file, 'utf8')
      .split('\n')
      .filter((variable) => OWN_VARIABLE.test(variable))
      .map((variable) => `${name} reads ${variable}`),
  );
  return { api, facts: { ...facts, variables, 'data-folder': dataFolderFacts(join(cwd, '.braid')) } };
}

async function apiOf({ url }: RunningBraid): Promise<string> {
  const { data } = await postQuery<IntrospectionQuery>(url, getIntrospectionQuery({ descriptions: false }));
  return `${printSchema(buildClientSchema(data))}\n`;
}

/** A data folder is too large to keep as a fixture. It opens only in the same place and on the same major version. */
function dataFolderFacts(folder: string): string[] {
  const versionFile = join(folder, 'pglite', 'PG_VERSION');
  return existsSync(versionFile) ? [`pglite/ holds PostgreSQL ${readFileSync(versionFile, 'utf8').trim()}`] : [];
}
