import type { Contract, ContractDefinition, RegistryClient, SavedContract } from '@braid/registry-client';
import { columns, ConfigError, defineCommand, UsageError } from '@braid/runtime';
import { oneLine, printWarning } from '../terminal/text.js';
import { formatChanges, writeLines } from './check-output.js';
import { breakingMessage, problemsMessage } from './check-wording.js';
import { callRegistry, printResult, REGISTRY_FLAGS } from './connect.js';

export const TAG_FLAGS = {
  'include-tag': { value: 'TAG', repeatable: true, help: 'Keep only the fields with this @tag; may be repeated' },
  'exclude-tag': { value: 'TAG', repeatable: true, help: 'Hide whatever has this @tag; may be repeated' },
} as const;

const ACTIONS = '"create NAME", "update NAME", "show NAME", "remove NAME" or "list"';

export const runContract = defineCommand(
  {
    name: 'contract',
    about: `A contract is the part of the API that some @tag names select. ACTION is ${ACTIONS}.`,
    operands: ['ACTION'],
    optional: 'NAME',
    flags: {
      ...TAG_FLAGS,
      force: { help: "Update it even if that breaks its clients' operations" },
      ...REGISTRY_FLAGS,
    },
  },
  async ({ ACTION, NAME, 'include-tag': includeTags = [], 'exclude-tag': excludeTags = [], force, registry, json }) => {
    const hasTags = includeTags.length + excludeTags.length > 0;
    if ((ACTION === 'create' || ACTION === 'update') && NAME !== undefined) {
      if (!hasTags) throw new UsageError('Give all of its tags, with --include-tag or --exclude-tag.');
      const definition = { name: NAME, includeTags, excludeTags };
      const saved = await callRegistry(registry, async (client) => {
        await checkAction(client, ACTION, definition);
        return await client.saveContract({ ...definition, force });
      });
      await printSaved(saved, json);
    } else if (hasTags || force) {
      throw new UsageError('Tags and --force are for "braid contract create NAME" and "braid contract update NAME".');
    } else if (ACTION === 'show' && NAME !== undefined) {
      printResult(await callRegistry(registry, (client) => client.contractSchemas(NAME)), json, ({ api }) => api);
    } else if (ACTION === 'remove' && NAME !== undefined) {
      const removed = await callRegistry(registry, (client) => client.removeContract(NAME));
      printResult(removed, json, () => `Removed the contract ${NAME}, and revoked its tokens.`);
    } else if (ACTION === 'list' && NAME === undefined) {
      printResult(await callRegistry(registry, (client) => client.contracts()), json, (contracts) =>
        contracts.length === 0 ? 'There is no contract.' : columns(contracts.map(rowOf)),
      );
    } else {
      throw new UsageError(`After "braid contract", give ${ACTIONS}.`);
    }
  },
);

/** The registry has one route for both actions. A name that is mistaken or mistyped must not change what clients see. */
async function checkAction(client: RegistryClient, action: string, wanted: ContractDefinition): Promise<void> {
  const { name } = wanted;
  const existing = (await client.contracts()).find((each) => each.name === name);
  if (action === 'update' && !existing)
    throw new ConfigError(`There is no contract "${name}". Make it with "braid contract create".`);
  if (action === 'create' && existing && describeTags(existing) !== describeTags(wanted))
    throw new ConfigError(`The contract "${name}" exists, with other tags. Change them with "braid contract update".`);
}

async function printSaved(saved: SavedContract, json: true | undefined): Promise<void> {
  const { name, verdict, changes, problems, warnings } = saved;
  await writeLines(json ? [JSON.stringify(saved, null, 2)] : formatChanges(changes, 'not used in the last 7 days'));
  warnings.forEach(printWarning);
  if (verdict === 'invalid') throw new ConfigError(await problemsMessage(problems));
  if (verdict === 'breaking') throw new ConfigError(breakingMessage(changes, []));
  if (!json)
    console.log(verdict === 'published' ? `Saved the contract ${name}.` : `The contract ${name} is unchanged.`);
}

function describeTags({ includeTags, excludeTags }: ContractDefinition): string {
  const listed = (verb: string, tags: readonly string[]): string | [] =>
    tags.length > 0 ? `${verb} ${[...new Set(tags)].sort().join(', ')}` : [];
  return [listed('includes', includeTags), listed('excludes', excludeTags)].flat().join('; ');
}

function rowOf(contract: Contract): [string, string] {
  const behind = contract.problems[0] ? ` (behind: ${contract.problems[0].message})` : '';
  return [oneLine(contract.name), oneLine(`${describeTags(contract)}; on version ${contract.version}${behind}`)];
}
