import { describeAction, type Version } from '@braid/registry-client';
import { columns, countFrom, defineCommand } from '@braid/runtime';
import { formatTime, oneLine } from '../terminal/text.js';
import { formatChanges, formatContracts } from './check-output.js';
import { callRegistry, printResult, REGISTRY_FLAGS } from './connect.js';

export const runHistory = defineCommand(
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
    printResult(await callRegistry(registry, (client) => client.versions(...page)), json, (versions) =>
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
    `${formatTime(createdAt)}  ${oneLine(`${author} ${describeAction(action)}`)}${tally && ` (${tally})`}`,
  ];
}

export const runRollback = defineCommand(
  {
    name: 'rollback',
    about: 'Returns to a version. Without one, undoes the latest publish that has not been rolled back.',
    operands: [],
    optional: 'VERSION',
    flags: REGISTRY_FLAGS,
  },
  async ({ VERSION, registry, json }) => {
    const to = countFrom('VERSION', VERSION);
    const result = await callRegistry(registry, (client) => client.rollback(to));
    // Usage never stops a rollback, so the note must not suggest that it could have.
    const unused = 'not used in the last 7 days';
    printResult(result, json, ({ number, action, changes, contracts }) =>
      [
        ...formatChanges(changes, unused),
        ...formatContracts(contracts, unused),
        `Version ${number} has ${describeAction(action)}.`,
      ].join('\n'),
    );
  },
);
