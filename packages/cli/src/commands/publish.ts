import { defineCommand, readTextFile } from '@braid/runtime';
import { conclude, FORCE_FLAG, SCHEMA_FLAG } from '../registry/conclude.js';
import { askRegistry, REGISTRY_FLAGS } from '../registry/connect.js';

export const run = defineCommand(
  {
    name: 'publish',
    about: 'Makes the same check as "braid check", then stores a new version, which gateways take up.',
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
    const report = await askRegistry(registry, (client) => client.publish(proposal));
    await conclude(report, json, [{ name, origin: { kind: 'lines', file } }]);
  },
);
