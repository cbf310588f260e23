import { dirname, isAbsolute, join } from 'node:path';
import { ConfigError, ConfigValueError, expandVariables, readTextFile } from '@braid/runtime';
import type { SubgraphSource } from '../subgraph.js';
import { displayUrl, fetchSdl } from './fetch-sdl.js';
import type { SubgraphEntry } from './schema.js';
import type { YamlFile } from './yaml-file.js';

export interface LoadContext {
  file: YamlFile;
  env: NodeJS.ProcessEnv;
  timeoutMs: number;
}

const ONE_SOURCE = 'Under "schema", give exactly one of "file", "sdl" and "subgraph_url".';

/** Gets the schema and the routing URL of one entry under `subgraphs`. */
export async function loadSubgraph(name: string, entry: SubgraphEntry, context: LoadContext): Promise<SubgraphSource> {
  const { file, env, timeoutMs } = context;
  const { schema } = entry;
  const expand = (text: string): string => expandVariables(text, env).trim();
  const at = <T>(keys: string[], work: () => T | Promise<T>): Promise<T> => file.at(['subgraphs', name, ...keys], work);

  await at(['schema'], () => checkOneSource(name, schema));
  // A gateway may reach a subgraph at another address than this machine does, so `routing_url` wins.
  const key =
    entry.routing_url == null && schema.subgraph_url !== undefined ? ['schema', 'subgraph_url'] : ['routing_url'];
  const url = await at(key, () => {
    const given = entry.routing_url ?? schema.subgraph_url;
    if (given !== undefined) return checkUrl(expand(given), key.at(-1)!);
    throw new ConfigValueError(
      `"${name}" has no "routing_url".`,
      'Add the URL at which the gateway reaches this subgraph.',
    );
  });

  if (schema.sdl !== undefined) {
    return { name, url, sdl: schema.sdl, origin: file.originOf(['subgraphs', name, 'schema', 'sdl']) };
  }

  if (schema.file !== undefined) {
    return at(['schema', 'file'], async () => {
      const path = resolveFromConfig(expand(schema.file!), file.path);
      return { name, url, sdl: await readSchema(path), origin: { kind: 'lines', file: path } };
    });
  }

  const headers: Record<string, string> = {};
  for (const [header, value] of Object.entries(schema.introspection_headers ?? {})) {
    headers[header] = await at(['schema', 'introspection_headers', header], () => expand(value));
  }
  return at(['schema', 'subgraph_url'], async () => {
    const address = new URL(checkUrl(expand(schema.subgraph_url!), 'subgraph_url'));
    const sdl = await fetchSdl(address, headers, timeoutMs);
    return { name, url, sdl, origin: { kind: 'lines', file: displayUrl(address) } };
  });
}

function checkOneSource(name: string, schema: SubgraphEntry['schema']): void {
  if (schema.graphref !== undefined || schema.subgraph !== undefined) {
    const hint = 'Save the schema with "rover subgraph fetch", and give it as "file".';
    throw new ConfigValueError(`"${name}" takes its schema from GraphOS, which Braid does not contact.`, hint);
  }
  const count = [schema.file, schema.sdl, schema.subgraph_url].filter((source) => source !== undefined).length;
  if (count !== 1) throw new ConfigValueError(`"${name}" has ${count} sources for its schema.`, ONE_SOURCE);
}

function checkUrl(text: string, key: string): string {
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) {
    throw new ConfigValueError(`"${key}" is not an HTTP URL.`, 'Write it in full, such as http://posts:4000/graphql.');
  }
  return text;
}

function resolveFromConfig(path: string, config: string): string {
  // A config written on Windows is often run on Linux, and Windows takes either slash.
  const portable = path.replaceAll('\\', '/');
  return isAbsolute(portable) ? portable : join(dirname(config), portable);
}

function readSchema(path: string): Promise<string> {
  return readTextFile(path).catch((error: unknown) => {
    if (!(error instanceof ConfigError)) throw error;
    throw new ConfigValueError(
      error.message,
      'Name a readable SDL file in UTF-8 or UTF-16. A relative path starts at the folder of this config.',
    );
  });
}
