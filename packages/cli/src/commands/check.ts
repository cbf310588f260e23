import { defineCommand, readTextFile } from '@braid/runtime';
import { conclude, SCHEMA_FLAG } from '../registry/conclude.js';
import { askRegistry, REGISTRY_FLAGS } from '../registry/connect.js';

export const run = defineCommand(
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
    const report = await askRegistry(registry, (client) => client.check({ subgraphs }));
    await conclude(report, json, [{ name, origin: { kind: 'lines', file } }]);
  },
);
