import { defineCommand, readTextFile } from '@braid/runtime';
import { printCheckResult } from './check-output.js';
import { callRegistry, REGISTRY_FLAGS } from './connect.js';

const FORCE_FLAG = { help: 'Go ahead even if that breaks operations in use' } as const;
const SCHEMA_FLAG = { value: 'FILE', help: "The subgraph's SDL", required: true } as const;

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
  async ({ NAME: name, schema: file, url, registry, json }) => {
    const subgraphs = [{ name, url, sdl: await readTextFile(file) }];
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
  async ({ NAME: name, schema: file, url, force, registry, json }) => {
    const proposal = { subgraphs: [{ name, url, sdl: await readTextFile(file) }], force };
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
    const { readSupergraphConfig } = await import('@braid/composition');
    const sources = await readSupergraphConfig(SUPERGRAPH_YAML);
    const proposal = { subgraphs: sources.map(({ name, url, sdl }) => ({ name, url, sdl })), force };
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
