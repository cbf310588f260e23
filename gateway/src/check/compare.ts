import type { OperationInUse, PlanChange, PlanComparison, PlanComparisonInput } from '@braid/registry-client';
import { parse, type DocumentNode } from 'graphql';
import { configSchema } from '../config/schema.js';
import { loadSupergraph, type Supergraph } from '../supergraph/supergraph.js';
import { costChange } from './cost-change.js';
import { Differences } from './differences.js';
import { measure, OutOfTime, scenariosOf, Unplannable } from './measure.js';

const DEFAULT_LIMITS = configSchema.parse({}).limits;

export async function compareSupergraphs(input: PlanComparisonInput): Promise<PlanComparison> {
  const [before, after] = await Promise.all([
    loadSupergraph(input.before, 'The current supergraph', { inBackground: true }),
    loadSupergraph(input.after, 'The proposed supergraph'),
  ]);
  const differences = new Differences(before, after);
  const changes: PlanComparison['changes'][number][] = [];
  const skipped: string[] = [];

  for (const operation of input.operations) {
    const { id, text } = operation;
    try {
      if (Date.now() > input.deadline) throw new OutOfTime();
      // Planning tells selections apart by their locations, which take time to keep.
      if (!differences.mayWorsen(parse(text, { noLocation: true }))) continue;
      const found = compareOperation(before, after, parse(text), operation, input.deadline);
      changes.push(...found.map((change) => ({ id, ...change })));
    } catch {
      // Clients write these texts, and no one of them may stop every check. The result says how many were skipped.
      skipped.push(id);
    }
  }
  return { changes, skipped };
}

/** The worst change of each kind, over the ways in which the operation may run. It throws if none runs today. */
export function compareOperation(
  before: Supergraph,
  after: Supergraph,
  document: DocumentNode,
  { cost, limits }: Pick<OperationInUse, 'cost' | 'limits'>,
  deadline: number,
): PlanChange[] {
  const { cost: limit, listSize } = limits ?? DEFAULT_LIMITS;
  const scenarios = scenariosOf(document, before, after);
  const was = measure(before, document, scenarios, listSize, deadline);
  let now: typeof was;
  try {
    now = measure(after, document, scenarios, listSize, deadline);
  } catch (error) {
    if (error instanceof Unplannable) return [{ kind: 'unplannable', reason: error.message }];
    throw error;
  }

  const pairs = was.map((each, at) => [each, now[at] as typeof each] as const);
  const [slower] = pairs
    .map(([a, b]) => ({ kind: 'slower', before: a.sequentialFetches, after: b.sequentialFetches }) as const)
    .filter((change) => change.after > change.before)
    .sort((a, b) => b.after - b.before - (a.after - a.before));
  const highest = (all: typeof was) => (pageSize: number) => Math.max(...all.map(({ costAt }) => costAt(pageSize)));
  const costs = costChange(highest(was), highest(now), cost, listSize);
  const isTooCostly = costs.before <= limit && costs.after > limit;
  return [...(isTooCostly ? [{ kind: 'too-costly', ...costs, limit } as const] : []), ...(slower ? [slower] : [])];
}
