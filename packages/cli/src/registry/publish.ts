import { buffer } from 'node:stream/consumers';
import { ConfigError, decodeText, defineCommand, readTextFile } from '@braid/runtime';
import { printWarning } from '../terminal/text.js';
import { printCheckResult } from './check-output.js';
import { callRegistry, REGISTRY_FLAGS } from './connect.js';

const FORCE_FLAG = { help: 'Go ahead even if that breaks operations in use' } as const;
const SCHEMA_FLAG = { value: 'FILE', help: "The subgraph's SDL, or - for standard input", required: true } as const;

export const runCheck = defineCommand(
  {
    name: 'check',
    about: 'Composes a schema with the published others, and checks its changes against the last 7 days of traffic.',
    operands: ['NAME'],
    flags: {
      schema: SCHEMA_FLAG,
      url: { value: 'URL', help: 'A new routing URL to check with it' },
      ...REGISTRY_FLAGS,
    },
  },
  async ({ NAME: name, schema, url, registry, json }) => {
    const { file, sdl } = await readSchema(schema);
    const subgraphs = [{ name, url, sdl }];
    const report = await callRegistry(registry, (client) => client.check({ subgraphs }));
    await printCheckResult(report, json, [{ name, origin: { kind: 'lines', file } }]);
  },
);

export const runPublish = defineCommand(
  {
    name: 'publish',
    about: 'Makes the same check as "braid check", then stores a new version, which gateways then load.',
    operands: ['NAME'],
    flags: {
      schema: SCHEMA_FLAG,
      url: { value: 'URL', help: 'Where gateways reach the subgraph. Needed the first time' },
      force: FORCE_FLAG,
      ...REGISTRY_FLAGS,
    },
  },
  async ({ NAME: name, schema, url, force, registry, json }) => {
    const { file, sdl } = await readSchema(schema);
    const proposal = { subgraphs: [{ name, url, sdl }], force };
    const report = await callRegistry(registry, (client) => client.publish(proposal));
    await printCheckResult(report, json, [{ name, origin: { kind: 'lines', file } }]);
  },
);

export const runPublishAll = defineCommand(
  {
    name: 'publish-all',
    about: "Publishes every subgraph of a supergraph.yaml in Rover's format, as one version. Others stay as they are.",
    operands: ['SUPERGRAPH_YAML'],
    flags: { 'dry-run': { help: 'Only check' }, force: FORCE_FLAG, ...REGISTRY_FLAGS },
  },
  async ({ SUPERGRAPH_YAML, 'dry-run': dryRun, force, registry, json }) => {
    // Imported on demand, so that the other commands here start without loading Apollo's composition.
    const { isHttpUrl, readSupergraphConfig } = await import('@braid/composition');
    const sources = await readSupergraphConfig(SUPERGRAPH_YAML, { onWarning: printWarning });
    // A subgraph with no usable URL keeps the one that the registry has.
    const subgraphs = sources.map(({ name, url, sdl }) => ({ name, url: isHttpUrl(url) ? url : undefined, sdl }));
    const proposal = { subgraphs, force };
    const report = await callRegistry(registry, (client) =>
      dryRun ? client.check(proposal) : client.publish(proposal),
    );
    await printCheckResult(report, json, sources);
  },
);

export const runUnpublish = defineCommand(
  {
    name: 'unpublish',
    about: 'Removes a subgraph from the supergraph, after the same check as any publish.',
    operands: ['NAME'],
    flags: { force: FORCE_FLAG, ...REGISTRY_FLAGS },
  },
  async ({ NAME, force, registry, json }) => {
    await printCheckResult(await callRegistry(registry, (client) => client.publish({ remove: [NAME], force })), json);
  },
);

/** `file` names the schema in errors. */
async function readSchema(path: string): Promise<{ file: string; sdl: string }> {
  if (path !== '-') return { file: path, sdl: await readTextFile(path) };
  const sdl = decodeText(await buffer(process.stdin), 'Standard input');
  if (sdl.trim() === '') throw new ConfigError('Standard input is empty. Check the command that prints the schema.');
  return { file: '<stdin>', sdl };
}
