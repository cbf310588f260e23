import { pathToFileURL } from 'node:url';
import type { ApolloServerPlugin } from '@apollo/server';
import { Refusal } from '@braid/runtime';

/** Imports each module, whose default export is a plugin or a function that makes one. */
export async function loadPlugins(paths: readonly string[]): Promise<ApolloServerPlugin[]> {
  const plugins: ApolloServerPlugin[] = [];
  for (const path of paths) {
    const module = (await import(pathToFileURL(path).href).catch((error: Error) => {
      throw new Refusal(`Cannot load the plugin ${path}: ${error.message}`);
    })) as { default?: unknown };
    const plugin: unknown = typeof module.default === 'function' ? await module.default() : module.default;
    if (typeof plugin !== 'object' || plugin === null) {
      throw new Refusal(`${path} is not a plugin. Make its default export an Apollo Server plugin.`);
    }
    plugins.push(plugin);
  }
  return plugins;
}
