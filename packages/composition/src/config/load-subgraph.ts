import { dirname, isAbsolute, join } from 'node:path';
import { ConfigError, ConfigValueError, expandVariables, readTextFile } from '@braid/runtime';
import { CompositionError } from '../problem.js';
import type { SubgraphSource } from '../subgraph.js';
import { displayUrl, fetchSdl, SubgraphDownError } from './fetch-sdl.js';
import type { SubgraphEntry } from './schema.js';
import type { YamlFile } from './yaml-file.js';

export interface ReadOptions {
  env?: NodeJS.ProcessEnv;
  /** How long a running subgraph may take to send its schema. */
  timeoutMs?: number;
  signal?: AbortSignal;
  /** Told of what is ignored, or will need another setting. */
  onWarning?: (warning: string) => void;
  /** The undici dispatcher through which a running subgraph is asked. */
  dispatcherFor?: (subgraph: string) => object;
  /** Is filled with the schemas of running subgraphs, by URL. When one of them is down, its entry is used. */
  lastSchemas?: Map<string, string>;
}

export interface LoadContext extends ReadOptions {
  file: YamlFile;
  env: NodeJS.ProcessEnv;
  timeoutMs: number;
}

const ONE_SOURCE = 'Under "schema", give exactly one of "file", "sdl" and "subgraph_url".';

/** Gets the schema and the routing URL of one entry under `subgraphs`. */
export async function loadSubgraph(name: string, entry: SubgraphEntry, context: LoadContext): Promise<SubgraphSource> {
  const { file, env, timeoutMs, signal, onWarning, dispatcherFor, lastSchemas } = context;
  const { schema } = entry;
  const expand = (text: string): string => expandVariables(text, env).trim();
  const at = <T>(keys: string[], work: () => T | Promise<T>): Promise<T> => file.at(['subgraphs', name, ...keys], work);

  await at(['schema'], () => checkOneSource(name, schema));
  // A gateway may reach a subgraph at another address than this machine does, so `routing_url` wins.
  const key =
    entry.routing_url == null && schema.subgraph_url !== undefined ? ['schema', 'subgraph_url'] : ['routing_url'];
  const url = await at(key, () => {
    if (entry.routing_url !== undefined || schema.subgraph_url !== undefined)
      return expand(entry.routing_url ?? schema.subgraph_url ?? '');
    throw new ConfigValueError(
      `"${name}" has no "routing_url".`,
      'Add the URL at which the gateway reaches this subgraph, or "none" to give it in the settings of the gateway.',
    );
  });
  const usesSubgraphUrl = key.length > 1;
  if (!usesSubgraphUrl && !isHttpUrl(url)) {
    const message = `"routing_url" is not an HTTP URL. A gateway will need subgraphs.${name}.url in its settings.`;
    onWarning?.(file.warning(['subgraphs', name, ...key], message));
  }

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
    const address = parseUrl(expand(schema.subgraph_url!));
    const options = { timeoutMs, signal, dispatcher: dispatcherFor?.(name) };
    const sdl = await fetchSdl(address, headers, options).catch((error: unknown) => {
      if (!(error instanceof SubgraphDownError)) throw error;
      const last = lastSchemas?.get(address.href);
      const problem = file.problem(['subgraphs', name, 'schema', 'subgraph_url'], error.message, error.hint);
      if (last === undefined) throw new CompositionError([{ ...problem, isDown: true }]);
      onWarning?.(`The subgraph "${name}" is down, so its last schema is used.`);
      return last;
    });
    lastSchemas?.set(address.href, sdl);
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

export function isHttpUrl(text: string): boolean {
  return /^https?:\/\//i.test(text) && URL.canParse(text);
}

function parseUrl(text: string): URL {
  if (isHttpUrl(text)) return new URL(text);
  throw new ConfigValueError(
    '"subgraph_url" is not an HTTP URL.',
    'Write it in full, such as http://posts:4000/graphql.',
  );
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
