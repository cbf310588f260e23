import { describeAction, type Version } from '@braid/registry-client';
import { columns, countFrom, defineCommand } from '@braid/runtime';
import { oneLine } from '../printable.js';
import { timeText } from '../registry/changes-text.js';
import { askRegistry, printAnswer, REGISTRY_FLAGS } from '../registry/connect.js';

export const run = defineCommand(
  {
    name: 'history',
    about: 'Lists the versions of the supergraph, the current one first.',
    operands: [],
    flags: {
      limit: { value: 'N', help: 'How many to list, up to 1000 (20)' },
      before: { value: 'VERSION', help: 'List only older ones' },
      ...REGISTRY_FLAGS,
    },
  },
  async ({ limit, before, registry, json }) => {
    const page = [countFrom('--limit', limit) ?? 20, countFrom('--before', before)] as const;
    printAnswer(await askRegistry(registry, (client) => client.versions(...page)), json, (versions) =>
      versions.length === 0 ? 'There is no version to list.' : columns(versions.map(rowOf)),
    );
  },
);

function rowOf({ number, createdAt, author, action, changes }: Version): [string, string] {
  const tally = [...new Set(changes.map(({ severity }) => severity))]
    .map((severity) => `${changes.filter((change) => change.severity === severity).length} ${severity}`)
    .join(', ');
  return [
    `${number}`,
    `${timeText(createdAt)}  ${oneLine(`${author} ${describeAction(action)}`)}${tally && ` (${tally})`}`,
  ];
}
