import { pathToFileURL } from 'node:url';
import type { BaseContext } from '@apollo/server';
import { ConfigError, readTextFile } from '@braid/runtime';
import { isRecord, type JsonRecord } from '../json.js';
import { HOOK_NAMES, type Hooks } from './hooks.js';
import type { GatewayConfigInput } from './schema.js';

/** What a config module exports: the settings of a YAML file, and code. */
export type GatewaySettings<Context extends BaseContext = BaseContext> = Omit<GatewayConfigInput, 'plugins'> &
  Hooks<Context>;

/** Gives a config module's default export its type. The type that `context` returns reaches the other hooks. */
export function defineConfig<Context extends BaseContext = BaseContext>(
  settings: GatewaySettings<Context>,
): GatewaySettings<Context> {
  return settings;
}

export function isModulePath(path: string): boolean {
  return /\.[cm]?[jt]s$/i.test(path);
}

export async function readConfigModule(path: string): Promise<JsonRecord> {
  // For the same message as any other file gets when it is missing or cannot be read.
  await readTextFile(path);
  let exports: JsonRecord;
  let settings: unknown;
  try {
    exports = (await import(pathToFileURL(path).href)) as JsonRecord;
    // A module that was compiled to CommonJS has its exports one level further down.
    if ((exports.default as JsonRecord | undefined)?.__esModule) exports = exports.default as JsonRecord;
    settings = await exports.default;
  } catch (error) {
    throw new ConfigError(`Cannot load ${path}: ${error instanceof Error ? error.message : String(error)}`);
  }

  if (!isRecord(settings))
    throw new ConfigError(`${path} must export its settings as the default, as in "export default { port: 4000 }".`);
  const stray = HOOK_NAMES.find((name) => name in exports && !(name in settings));
  if (stray)
    throw new ConfigError(`${path} exports ${stray} by name, so it would never run. Add it to the default export.`);
  return { ...settings };
}
