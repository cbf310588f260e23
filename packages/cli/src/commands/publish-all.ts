import { readSupergraphConfig } from '@braid/composition';
import { defineCommand } from '@braid/runtime';
import { conclude, FORCE_FLAG } from '../registry/conclude.js';
import { askRegistry, REGISTRY_FLAGS } from '../registry/connect.js';

export const run = defineCommand(
  {
    name: 'publish-all',
    about: "Publishes every subgraph of a supergraph.yaml in Rover's format, as one version. Others stay as they are.",
    operands: ['SUPERGRAPH_YAML'],
    flags: { 'dry-run': { help: 'Only check' }, force: FORCE_FLAG, ...REGISTRY_FLAGS },
  },
  async ({ SUPERGRAPH_YAML, 'dry-run': dryRun, force, registry, json }) => {
    const sources = await readSupergraphConfig(SUPERGRAPH_YAML);
    const proposal = { subgraphs: sources.map(({ name, url, sdl }) => ({ name, url, sdl })), force };
    const report = await askRegistry(registry, (client) =>
      dryRun ? client.check(proposal) : client.publish(proposal),
    );
    await conclude(report, json, sources);
  },
);
