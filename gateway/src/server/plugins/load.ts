import { pathToFileURL } from 'node:url';
import type { ApolloServerPlugin } from '@apollo/server';
import { ConfigError } from '@braid/runtime';
import type { ValidationRule } from 'graphql';

export interface NamedPlugin {
  /** Its module, or its place in a list, for messages. */
  readonly name: string;
  readonly plugin: ApolloServerPlugin;
}

/** What the plugin modules ask of Apollo Server. */
export interface Extensions {
  readonly plugins: NamedPlugin[];
  readonly validationRules: ValidationRule[];
  allowsBatches: boolean;
}

export const PLUGIN_HOOKS = [
  'serverWillStart',
  'requestDidStart',
  'unexpectedErrorProcessingRequest',
  'contextCreationDidFail',
  'invalidRequestWasReceived',
  'startupDidFail',
] as const satisfies (keyof ApolloServerPlugin)[];

export const REQUEST_HOOKS: readonly string[] = [
  'didResolveSource',
  'parsingDidStart',
  'validationDidStart',
  'didResolveOperation',
  'didEncounterErrors',
  'responseForOperation',
  'executionDidStart',
  'willSendResponse',
  'didEncounterSubsequentErrors',
  'willSendSubsequentPayload',
];

const SERVER_HOOKS = ['schemaDidLoadOrUpdate', 'drainServer', 'serverWillStop', 'renderLandingPage'];

/**
 * Imports each module, and checks its default export and the plugins that are `given` in code. Whatever would load
 * and then do nothing stops the start, since it may be a guard.
 */
export async function loadPlugins(paths: readonly string[], given: readonly unknown[] = []): Promise<Extensions> {
  const extensions: Extensions = { plugins: [], validationRules: [], allowsBatches: true };
  for (const path of paths) await addModule(path, extensions);
  for (const [at, plugin] of given.entries())
    await (typeof plugin === 'string' ? addModule(plugin, extensions) : add(`plugins[${at}]`, plugin, extensions));
  return extensions;
}

async function addModule(path: string, extensions: Extensions): Promise<void> {
  const module = (await import(pathToFileURL(path).href).catch((error: Error) => {
    throw new ConfigError(`Cannot load the plugin ${path}: ${error.message}`);
  })) as { default?: { __esModule?: boolean; default?: unknown } };
  // A module that was compiled to CommonJS has its default export one level further down.
  await add(path, module.default?.__esModule ? module.default.default : module.default, extensions);
}

async function add(name: string, exported: unknown, extensions: Extensions): Promise<void> {
  let value: unknown;
  try {
    value = await (typeof exported === 'function' ? exported() : exported);
  } catch (error) {
    throw new ConfigError(`Cannot make the plugin ${name}: ${(error as Error).message}`);
  }
  if (typeof value !== 'object' || value === null) {
    throw new ConfigError(
      `${name} is not a plugin. Make its default export an Apollo Server plugin, or a list of them.`,
    );
  }

  const members = value as Record<string, unknown>;
  if (Array.isArray(value)) {
    if (value.length === 0) throw new ConfigError(`${name} is an empty list. Put a plugin in it, or remove it.`);
    for (const [at, each] of value.entries()) await add(`${name}[${at}]`, each, extensions);
  } else if (('plugins' in value || 'validationRules' in value) && !PLUGIN_HOOKS.some((hook) => hook in value)) {
    await addServerOptions(name, members, extensions);
  } else {
    checkHooks(name, members);
    extensions.plugins.push({ name, plugin: value });
  }
}

/** Takes the options for Apollo Server that packages such as GraphQL Armor give in place of a plugin. */
async function addServerOptions(name: string, options: Record<string, unknown>, extensions: Extensions): Promise<void> {
  const { plugins = [], validationRules = [], allowBatchedHttpRequests, ...others } = options;
  // Stack traces are never sent, so turning them off asks for nothing.
  const unsupported = Object.keys(others).filter((key) => key !== 'includeStacktraceInErrorResponses' || others[key]);
  if (unsupported.length > 0) {
    const supported = 'plugins, validationRules and allowBatchedHttpRequests';
    throw new ConfigError(
      `${name} sets ${unsupported.join(', ')}, which would be ignored. It may set only ${supported}.`,
    );
  }
  if (!Array.isArray(plugins)) throw new ConfigError(`In ${name}, plugins must be a list.`);
  if (!Array.isArray(validationRules) || validationRules.some((rule) => typeof rule !== 'function'))
    throw new ConfigError(`In ${name}, validationRules must be a list of functions.`);
  if (plugins.length + validationRules.length === 0)
    throw new ConfigError(`${name} has no plugin and no validation rule. Give it one, or remove it.`);

  for (const [at, each] of plugins.entries()) await add(`${name}.plugins[${at}]`, each, extensions);
  extensions.validationRules.push(...(validationRules as ValidationRule[]));
  if (allowBatchedHttpRequests === false) extensions.allowsBatches = false;
}

function checkHooks(name: string, plugin: Record<string, unknown>): void {
  const hooks = PLUGIN_HOOKS.filter((hook) => plugin[hook] != null);
  const broken = hooks.find((hook) => typeof plugin[hook] !== 'function');
  if (broken) throw new ConfigError(`In the plugin ${name}, ${broken} is not a function.`);

  // An instance of a class may be its own listener. In a plain object, a listener's hook is never called.
  const isPlain = Object.getPrototypeOf(plugin) === Object.prototype;
  for (const [parent, children] of [
    ['requestDidStart', REQUEST_HOOKS],
    ['serverWillStart', SERVER_HOOKS],
  ] as const) {
    const misplaced = children.find((hook) => hook in plugin);
    if (misplaced && (isPlain || !plugin[parent]))
      throw new ConfigError(`In the plugin ${name}, ${misplaced} would never run. Return it from ${parent}.`);
  }
  if (hooks.length > 0 && ('plugins' in plugin || 'validationRules' in plugin) && isPlain)
    throw new ConfigError(`${name} has both hooks and options for Apollo Server. Export them as two items of a list.`);

  // Apollo's "Disabled" plugins work by being there.
  if (hooks.length === 0 && plugin.__is_disabled_plugin__ !== true) {
    const keys = Object.keys(plugin);
    const found = keys.length > 0 ? `has ${keys.join(', ')}, but no` : 'has no';
    throw new ConfigError(
      `The plugin ${name} ${found} hook of Apollo Server, such as requestDidStart, so it would do nothing.`,
    );
  }
}
