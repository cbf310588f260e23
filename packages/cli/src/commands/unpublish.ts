import { defineCommand } from '@braid/runtime';
import { conclude, FORCE_FLAG } from '../registry/conclude.js';
import { askRegistry, REGISTRY_FLAGS } from '../registry/connect.js';

export const run = defineCommand(
  {
    name: 'unpublish',
    about: 'Takes a subgraph out of the supergraph, after the same check as any publish.',
    operands: ['NAME'],
    flags: { force: FORCE_FLAG, ...REGISTRY_FLAGS },
  },
  async ({ NAME, force, registry, json }) => {
    await conclude(await askRegistry(registry, (client) => client.publish({ remove: [NAME], force })), json);
  },
);
