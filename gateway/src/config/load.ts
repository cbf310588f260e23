import { dirname, resolve } from 'node:path';
import { ConfigError, ConfigValueError, expandVariables, readTextFile, yamlHint } from '@braid/runtime';
import { parseDocument, visit } from 'yaml';
import type { z } from 'zod';
import { isRecord, type JsonRecord } from '../json.js';
import { mergeHooks, splitHooks, type Hooks } from './hooks.js';
import { isModulePath, readConfigModule } from './module.js';
import { configSchema, type GatewayConfig, type GatewayConfigInput } from './schema.js';

export interface ConfigSources {
  /** A YAML or JSON file, or a JavaScript module. `BRAID_CONFIG` names one too. */
  file?: string;
  env?: NodeJS.ProcessEnv;
  flags?: GatewayConfigInput;
  defaults?: GatewayConfigInput;
}

const SWITCHES: Record<string, boolean> = { on: true, true: true, 1: true, off: false, false: false, 0: false };
const asNumber = (text: string): unknown => (/^\d+(\.\d+)?$/.test(text) ? Number(text) : text);
const asSwitch = (text: string): unknown => SWITCHES[text.toLowerCase()] ?? text;
const asList = (text: string): string[] => text.split(/[\s,]+/).filter(Boolean);
const CONVERSIONS: Record<string, (text: string) => unknown> = { number: asNumber, boolean: asSwitch };

const ENVIRONMENT: Record<string, (text: string, env: NodeJS.ProcessEnv) => Record<string, unknown>> = {
  BRAID_HOST: (host) => ({ host }),
  BRAID_PORT: (text) => ({ port: asNumber(text) }),
  BRAID_ADMIN_PORT: (text) => ({ adminPort: asNumber(text) }),
  BRAID_WORKERS: (text) => ({ workers: asNumber(text) }),
  BRAID_SUPERGRAPH: (supergraph) => ({ supergraph }),
  BRAID_RATE_LIMIT: (text) => ({ rateLimit: { enabled: asSwitch(text) } }),
  BRAID_CACHE: (text) => ({ cache: { enabled: asSwitch(text) } }),
  BRAID_INTROSPECTION: (text) => ({ introspection: asSwitch(text) }),
  BRAID_CORS_ORIGINS: (text) => ({ cors: { origins: asList(text) } }),
  BRAID_TRUSTED_PROXIES: (text) => ({ trustedProxies: asList(text) }),
  BRAID_ROUTES: (text) => ({
    routes: asList(text).map((each) => ({ path: each.split('=')[0], subgraph: each.split('=')[1] })),
  }),
  BRAID_JWKS_URL: (jwksUrl, env) => ({
    auth: {
      jwt: [
        {
          jwksUrl,
          issuer: env.BRAID_JWT_ISSUER,
          audience: env.BRAID_JWT_AUDIENCE || undefined,
          clientId: env.BRAID_JWT_CLIENT_ID?.trim() ? asList(env.BRAID_JWT_CLIENT_ID) : undefined,
          scopesClaim: env.BRAID_JWT_SCOPES_CLAIM?.trim() ? asList(env.BRAID_JWT_SCOPES_CLAIM) : undefined,
        },
      ],
    },
  }),
  REDIS_URL: (url) => ({ redis: { url } }),
  BRAID_REDIS_NODES: (text) => ({ redis: { nodes: asList(text) } }),
  BRAID_REDIS_SENTINEL_NAME: (name) => ({ redis: { sentinel: { name } } }),
  BRAID_REDIS_SENTINEL_USERNAME: (username) => ({ redis: { sentinel: { username } } }),
  BRAID_REDIS_SENTINEL_PASSWORD: (password) => ({ redis: { sentinel: { password } } }),
  BRAID_REGISTRY_URL: (url) => ({ registry: { url } }),
  BRAID_REGISTRY_TOKEN: (token) => ({ registry: { token } }),
  BRAID_CONTRACT: (contract) => ({ registry: { contract } }),
  BRAID_REGISTRY_SEND_TEXT: (text) => ({ registry: { sendText: asSwitch(text) } }),
  BRAID_REGISTRY_CACHE: (cacheFile) => ({ registry: { cacheFile } }),
};

/** Flags beat the environment, which beats the file, which beats `defaults`. */
export async function loadConfig({
  file,
  env = process.env,
  flags,
  defaults,
}: ConfigSources = {}): Promise<GatewayConfig> {
  const path = file ?? (env.BRAID_CONFIG || undefined);
  const { add, finish } = layersOver(defaults ?? {});

  if (env.BRAID_ADMIN_TOKEN) add('BRAID_ADMIN_TOKEN', { registry: { token: env.BRAID_ADMIN_TOKEN } });
  if (path) add(path, await readConfigFile(path, env));
  for (const [name, read] of Object.entries(ENVIRONMENT)) {
    const text = env[name]?.trim();
    if (text) add(name, read(text, env));
  }
  add('The command line', flags ?? {});
  return finish();
}

/** Checks settings and hooks that were given in code. No file or variable is read. `source` names them in errors. */
export function configFromCode(source: string, given: JsonRecord, base?: GatewayConfig): GatewayConfig {
  const { hooks, ...settings } = base ?? {};
  const { add, finish } = layersOver(settings, hooks);
  add(source, given);
  return finish();
}

/** Each layer is checked as it is added, so that an error names the source of the wrong value. */
function layersOver(settings: unknown, hooks?: Hooks) {
  return {
    add: (source: string, layer: JsonRecord): void => {
      const split = splitHooks(source, layer);
      if (Object.keys(split.hooks).length > 0) hooks = mergeHooks(hooks, split.hooks);
      settings = overlay(settings, split.settings);
      const { error } = configSchema.safeParse(settings);
      if (error) throw new ConfigError(error.issues.map((issue) => `${source}: ${explain(issue)}`).join('\n'));
    },
    finish: (): GatewayConfig => ({ ...configSchema.parse(settings), ...(hooks && { hooks }) }),
  };
}

async function readConfigFile(path: string, env: NodeJS.ProcessEnv): Promise<JsonRecord> {
  const settings = isModulePath(path) ? await readConfigModule(path) : await readYaml(path, env);
  retype(settings);
  return withPathsFrom(path, settings);
}

async function readYaml(path: string, env: NodeJS.ProcessEnv): Promise<JsonRecord> {
  const text = await readTextFile(path);
  const document = parseDocument(text);
  const [error] = document.errors;
  if (error) throw new ConfigError(`${path} is not valid YAML or JSON: ${error.message.trim()}\n${yamlHint(text)}`);

  // This works on the YAML document, so that a value which an anchor repeats is handled only once.
  visit(document, {
    Scalar(place, node) {
      if (place !== 'key' && typeof node.value === 'string') node.value = expand(node.value, env, path);
    },
    Alias(_place, alias) {
      if (!alias.resolve(document))
        throw new ConfigError(`${path}: *${alias.source} names no anchor. Put a value that starts with * in quotes.`);
    },
  });
  const settings: unknown = document.toJS();
  if (settings == null) return {};
  if (!isRecord(settings)) throw new ConfigError(`${path} must hold settings by name, such as "port: 4000".`);
  return settings;
}

/** Relative paths in a config file are resolved against the file's folder. */
function withPathsFrom(path: string, settings: JsonRecord): JsonRecord {
  const beside = (name: unknown): unknown => {
    if (Array.isArray(name)) return name.map(beside);
    return typeof name === 'string' && !/^https?:/.test(name) ? resolve(dirname(path), name) : name;
  };
  const withTlsFiles = (holder: unknown): unknown => {
    if (!isRecord(holder) || !isRecord(holder.tls)) return holder;
    const files = Object.entries(holder.tls).map(([key, value]) => [key, key.endsWith('File') ? beside(value) : value]);
    return { ...holder, tls: Object.fromEntries(files) };
  };
  const { supergraph, plugins, persistedQueries, registry, fetch, subgraphs } = settings;
  return overlay(withTlsFiles(settings), {
    supergraph: beside(supergraph),
    fetch: withTlsFiles(fetch),
    subgraphs: isRecord(subgraphs)
      ? Object.fromEntries(Object.entries(subgraphs).map(([name, own]) => [name, withTlsFiles(own)]))
      : undefined,
    plugins: beside(plugins),
    persistedQueries: isRecord(persistedQueries) ? { manifests: beside(persistedQueries.manifests) } : undefined,
    registry: isRecord(registry) ? { cacheFile: beside(registry.cacheFile) } : undefined,
  }) as JsonRecord;
}

/** Environment variables are text, so text is converted where the setting is a number or a boolean. */
function retype(settings: JsonRecord): void {
  for (const issue of configSchema.safeParse(settings).error?.issues ?? []) {
    const convert = issue.code === 'invalid_type' ? CONVERSIONS[issue.expected] : undefined;
    if (!convert) continue;
    const keys = issue.path.map(String);
    const name = keys.pop() as string;
    const holder = keys.reduce((parent, key) => parent[key] as JsonRecord, settings);
    if (typeof holder[name] === 'string') Reflect.set(holder, name, convert(holder[name]));
  }
}

function expand(text: string, env: NodeJS.ProcessEnv, path: string): string {
  try {
    return expandVariables(text, env);
  } catch (error) {
    throw error instanceof ConfigValueError ? new ConfigError(`${path}: ${error.message} ${error.hint}`) : error;
  }
}

function overlay(under: unknown, over: unknown): unknown {
  if (!isRecord(under) || !isRecord(over)) return over === undefined ? under : over;
  const keys = new Set([...Object.keys(under), ...Object.keys(over)]);
  return Object.fromEntries([...keys].map((key) => [key, overlay(under[key], over[key])]));
}

function explain(issue: z.core.$ZodIssue): string {
  if (issue.code !== 'unrecognized_keys') return `"${issue.path.join('.')}" is not valid. ${issue.message}.`;
  const names = issue.keys.map((key) => `"${[...issue.path, key].join('.')}"`).join(', ');
  return `there is no setting named ${names}. Remove it, or see docs/settings.md for the names.`;
}
