import { explainOperation } from '@braid/gateway';
import type { ExplainedStep, Explanation } from '@braid/registry-client';
import { ConfigError, defineCommand, readTextFile, UsageError } from '@braid/runtime';
import { callRegistry, printResult, REGISTRY_FLAGS } from '../registry/connect.js';
import { escapeControlCharacters, oneLine, pluralize } from '../terminal/text.js';

export const runPlan = defineCommand(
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
      : (await callRegistry(registry, (client) => client.supergraph())).sdl;

    const plan = await explainOperation(sdl, request).catch((error: unknown) => {
      throw error instanceof ConfigError
        ? new ConfigError(escapeControlCharacters(`Cannot plan ${OPERATION_FILE}. ${error.message}`))
        : error;
    });
    printResult(plan, json, formatPlan);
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

/** Draws each step under the last one that it waits for. Steps side by side run together. */
function formatPlan({ operation: { kind, name }, steps, cost }: Explanation): string {
  const title = `${[kind, name].filter(Boolean).join(' ')}: ${pluralize(steps.length, 'step')}, estimated cost ${cost}`;
  return [title, ...branches(steps, undefined, '')].join('\n');
}

function branches(steps: readonly ExplainedStep[], parent: number | undefined, indent: string): string[] {
  const children = steps.filter((step) => parentOf(step) === parent);
  return children.flatMap((step) => {
    const isLast = step === children.at(-1);
    const inner = indent + (isLast ? '   ' : '│  ');
    const below = branches(steps, step.id, inner);
    const details = [step.sends && `sends ${step.sends}`, `asks ${step.selection}`].flatMap((text) => text || []);
    return [
      `${indent}${isLast ? '└─' : '├─'} ${oneLine(heading(step))}`,
      ...details.map((detail) => `${inner}${below.length > 0 ? '│' : ' '}  ${oneLine(detail)}`),
      ...below,
    ];
  });
}

function parentOf({ needs }: ExplainedStep): number | undefined {
  return needs.length === 0 ? undefined : Math.max(...needs);
}

function heading(step: ExplainedStep): string {
  const others = step.needs.filter((need) => need !== parentOf(step));
  return [
    `${step.id}. ${step.subgraph}`,
    step.path.length > 0 && `at ${step.path.join('.')}`,
    others.length > 0 && `(also after ${others.join(', ')})`,
    step.deferred && '(deferred)',
  ]
    .filter(Boolean)
    .join(' ');
}
