import { describeAction } from '@braid/registry-client';
import { countFrom, defineCommand } from '@braid/runtime';
import { changesText } from '../registry/changes-text.js';
import { askRegistry, printAnswer, REGISTRY_FLAGS } from '../registry/connect.js';

export const run = defineCommand(
  {
    name: 'rollback',
    about: 'Returns to a version. Without one, undoes the latest publish that still stands.',
    operands: [],
    optional: 'VERSION',
    flags: REGISTRY_FLAGS,
  },
  async ({ VERSION, registry, json }) => {
    const to = countFrom('VERSION', VERSION);
    printAnswer(await askRegistry(registry, (client) => client.rollback(to)), json, ({ number, action, changes }) =>
      [...changesText(changes), `Version ${number} has ${describeAction(action)}.`].join('\n'),
    );
  },
);
