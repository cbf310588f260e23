import {
  getNamedType,
  isObjectType,
  OperationTypeNode,
  type GraphQLNamedType,
  type OperationDefinitionNode,
} from 'graphql';
import type { Limits } from '../../config/schema.js';
import { Rejection } from '../../errors/rejection.js';
import type { Supergraph } from '../../supergraph/supergraph.js';
import { argumentLength } from '../document/measure.js';
import type { Wanted } from '../normalise/wanted.js';
import { planWithApollo } from './apollo-planner.js';
import { separateClashes } from './clashes.js';
import { compilePlan } from './compile.js';
import { placesWritten } from './dependencies.js';
import type { PlannedFetch } from './fetches.js';
import { openHivePlanner, type HivePlanner } from './hive-planner.js';
import { writeOperation } from './operation-text.js';
import { hasArgumentClash, type Overrides } from './reach.js';
import type { Plan } from './step.js';
import { PlanningThread } from './thread.js';

/** More effort than this could hold the event loop for tens of milliseconds. */
export const MOST_EFFORT_IN_LINE = 120;

/** A rough measure of how long planning takes. Any field with a selection, or any deferred one, may be a fetch. */
export function effortOf(wanted: readonly Wanted[]): number {
  return wanted.reduce((sum, { children, part, arguments: given }) => {
    const characters = argumentLength({ arguments: given });
    return sum + (children.length > 0 || part ? 5 : 1) + Math.min(characters, 10_000) / 50 + effortOf(children);
  }, 0);
}

/** Plans operations on one supergraph, each with the planner and on the thread that suits it. */
export class Planner {
  readonly #thread: PlanningThread;
  #hive: Promise<HivePlanner> | undefined;

  constructor(
    private readonly supergraph: Supergraph,
    limits: Limits,
  ) {
    this.#thread = new PlanningThread(supergraph.sdl, limits.planningMs);
  }

  /**
   * A mutation gets a plan for each root field, because a field must be complete, joins and all, before the next
   * begins. Any other operation gets one plan, or none if it needs no subgraph.
   */
  async plan(operation: OperationDefinitionNode, wanted: readonly Wanted[], overrides: Overrides): Promise<Plan[]> {
    const units = operation.operation === OperationTypeNode.MUTATION ? wanted.map((each) => [each]) : [wanted];
    const inLine = effortOf(wanted) <= MOST_EFFORT_IN_LINE;
    try {
      const plans = units
        .filter((unit) => unit.length > 0)
        .map((unit) => this.#plan(operation, unit, overrides, inLine));
      return await Promise.all(plans);
    } catch (error) {
      throw Rejection.of('QUERY_PLANNING_FAILED', `The operation cannot be planned. ${(error as Error).message}`);
    }
  }

  close(): void {
    this.#thread.close();
  }

  async #plan(
    operation: OperationDefinitionNode,
    wanted: readonly Wanted[],
    overrides: Overrides,
    inLine: boolean,
  ): Promise<Plan> {
    const { api, joins, planner, sdl } = this.supergraph;
    const needsHive = hasArgumentClash(wanted, joins);
    const { text, bindings } = writeOperation(api, operation, wanted, !needsHive);
    const { labels, roll } = overrides;

    let fetches: PlannedFetch[];
    if (needsHive)
      fetches = separateClashes(await (await (this.#hive ??= openHivePlanner(sdl)))(text, labels, roll), joins);
    else fetches = inLine ? planWithApollo(planner, text, labels) : await this.#thread.plan({ text, labels });

    const plan = compilePlan(fetches, bindings, operation.name?.value);
    assertFetched(wanted, wanted[0]?.on, '', new Set(plan.steps.flatMap(placesWritten)));
    return plan;
  }
}

// Apollo's planner leaves out, without a word, what it finds no way to. That is right only for a type that the
// subgraph cannot return, so the check stops at interfaces and unions.
function assertFetched(
  wanted: readonly Wanted[],
  parent: GraphQLNamedType | undefined,
  above: string,
  written: Set<string>,
): void {
  if (!isObjectType(parent)) return;
  for (const { field, source, children } of wanted) {
    if (field.name === '__typename') continue;
    const place = `${above}.${source}`;
    if (!written.has(place))
      throw new Error(`No subgraph can resolve ${parent.name}.${field.name} as it is asked for.`);
    assertFetched(children, getNamedType(field.type), place, written);
  }
}
