import { explainOperation } from '@braid/gateway';
import { defineCommand, readTextFile, ConfigError, UsageError } from '@braid/runtime';
import { planTree } from '../plan-tree.js';
import { printable } from '../printable.js';
import { askRegistry, printAnswer, REGISTRY_FLAGS } from '../registry/connect.js';

export const run = defineCommand(
  {
    name: 'plan',
    about: "Prints the fetches that an operation needs, on a supergraph file or on a registry's current version.",
    operands: ['OPERATION_FILE'],
    flags: {
      supergraph: { value: 'FILE', help: 'A composed supergraph, in place of a registry' },
      operation: { value: 'NAME', help: 'Which operation, if the file holds several' },
      variables: { value: 'JSON', help: 'Values for the variables of @skip, @include and @defer' },
      ...REGISTRY_FLAGS,
    },
  },
  async ({ OPERATION_FILE, supergraph, operation: operationName, variables, registry, json }) => {
    if (supergraph && registry) throw new UsageError('Give --supergraph or --registry, not both.');
    const request = { variables: variablesFrom(variables), operationName, query: await readTextFile(OPERATION_FILE) };
    const sdl = supergraph
      ? await readTextFile(supergraph)
      : (await askRegistry(registry, (client) => client.supergraph())).sdl;

    const plan = await explainOperation(sdl, request).catch((error: unknown) => {
      throw error instanceof ConfigError
        ? new ConfigError(printable(`Cannot plan ${OPERATION_FILE}. ${error.message}`))
        : error;
    });
    printAnswer(plan, json, planTree);
  },
);

function variablesFrom(text = '{}'): Record<string, unknown> {
  const wrong = new UsageError(`--variables must be a JSON object, such as '{"withComments": true}'.`);
  if (!text.trimStart().startsWith('{')) throw wrong;
  try {
    return JSON.parse(text) as Record<string, unknown>;
  } catch {
    throw wrong;
  }
}
