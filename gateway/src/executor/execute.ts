import type { Logger } from '@braid/runtime';
import { executeSync, Kind, OperationTypeNode, type GraphQLFormattedError } from 'graphql';
import type { EntityCache } from '../cache/entity-cache.js';
import { decodeJson, encodeJson, parseJson, stringifyJson, type EncodedJson, type JsonRecord } from '../json.js';
import type { FieldProjection, ObjectProjection } from '../operation/projection.js';
import type { DeferredFragment } from '../operation/selection.js';
import type { Plan } from '../planner/plan.js';
import type { RequestContext } from '../request/context.js';
import type { SubgraphClient } from '../subgraph/client.js';
import type { Supergraph } from '../supergraph/supergraph.js';
import type { Admitted } from './admit.js';
import type { DataSources } from './data-sources.js';
import type { FetchContext } from './fetch.js';
import { FetchedData } from './fetched-data.js';
import type { Handover } from './handover.js';
import { executeOnce } from './identical-queries.js';
import type { Delivery, ExecutionResult, Outcome, PendingFragment } from './outcome.js';
import { PlanRun } from './plan-run.js';
import { projectResponse, type Postponed, type Projected, type ProjectionContext } from './project-response.js';
import { layOut } from './splice/layout.js';
import type { Layout } from './splice/tape.js';
import { SplicedRun } from './splice/spliced-run.js';

/** What fetching and projecting need of one request, or of one event of a subscription. */
export class Execution implements FetchContext, ProjectionContext {
  readonly supergraph: Supergraph;
  readonly subgraphs: ReadonlyMap<string, SubgraphClient>;
  readonly requestContext: RequestContext;
  readonly variables: JsonRecord;
  readonly cache: EntityCache | undefined;
  readonly dataSources: DataSources | undefined;
  readonly projection: ObjectProjection;
  readonly mustBeFresh: boolean;
  readonly fetched = new FetchedData();

  constructor(
    private readonly admitted: Admitted,
    readonly logger: Logger,
  ) {
    this.supergraph = admitted.graph.supergraph;
    this.subgraphs = admitted.graph.subgraphs;
    this.requestContext = admitted.requestContext;
    this.variables = admitted.variables.given;
    this.cache = admitted.graph.cache;
    this.dataSources = admitted.graph.dataSources;
    this.projection = admitted.variant.projection;
    this.mustBeFresh = admitted.operation.kind !== OperationTypeNode.QUERY || this.requestContext.cache.bypass;
  }

  /** The same query, on behalf of the given request. */
  onBehalfOf(requestContext: RequestContext): Execution {
    if (requestContext === this.requestContext) return this;
    return new Execution({ ...this.admitted, requestContext }, this.logger);
  }

  /** The response, around the `data` that the fast path wrote. A response with errors is never kept as text. */
  outcomeOfText(data: string): Outcome {
    const { extras } = this.fetched;
    if (extras?.errorsWith(undefined, true)) {
      const projected = { data: parseJson(decodeJson(data)) as JsonRecord, errors: undefined, postponed: [] };
      return { kind: 'result', result: this.resultOf(projected) };
    }
    const extensions = extras?.takeExtensions().extensions;
    const rest = extensions ? `,"extensions":${encodeJson(stringifyJson(extensions))}` : '';
    return new WrittenOutcome(`{"data":${data}${rest}}` as EncodedJson);
  }

  /** The first or only payload of the response. */
  resultOf({ data, errors: placed, postponed }: Projected): ExecutionResult {
    const { extras } = this.fetched;
    const errors = extras ? extras.errorsWith(placed, postponed.length === 0) : placed;
    const result = errors ? { errors, data } : { data };
    return extras ? { ...result, ...extras.takeExtensions() } : result;
  }

  introspect({ key, nodes }: FieldProjection): unknown {
    const { definition, document } = this.admitted.operation;
    const selectionSet = { kind: Kind.SELECTION_SET, selections: nodes } as const;
    const query = { ...definition, operation: OperationTypeNode.QUERY, selectionSet };
    const { data, errors } = executeSync({
      schema: this.supergraph.api,
      document: { kind: Kind.DOCUMENT, definitions: [query, ...document.fragments.values()] },
      variableValues: this.admitted.variables.coerced,
    });
    if (errors)
      this.fetched.unplaced = errors.map(({ message }) => ({ message, extensions: { code: 'BAD_USER_INPUT' } }));
    return data?.[key] ?? null;
  }
}

type Pending = Postponed & { readonly announcement: PendingFragment };

export function executeQuery(
  execution: Execution,
  plan: Plan | undefined,
  projection: ObjectProjection,
  wantsText = false,
): Promise<Outcome> {
  const layouts = plan && wantsText && layoutsOf(plan, projection);
  if (!layouts) return runGeneralPath(execution, plan, projection);
  return executeOnce(execution, plan, (requestContext) =>
    runFastPath(execution.onBehalfOf(requestContext), plan, layouts),
  );
}

async function runFastPath(execution: Execution, plan: Plan, layouts: readonly Layout[]): Promise<Outcome> {
  const spliced = await new Promise<string | Handover>(
    (done, fail) => new SplicedRun(plan, layouts, execution, done, fail),
  );
  if (typeof spliced === 'string') return execution.outcomeOfText(spliced);
  return await runGeneralPath(execution, plan, execution.projection, spliced);
}

async function runGeneralPath(
  execution: Execution,
  plan: Plan | undefined,
  projection: ObjectProjection,
  handover?: Handover,
): Promise<Outcome> {
  const run = plan && new PlanRun(plan, execution, undefined, handover);
  await run?.fetched();
  return outcomeOf(execution, run, projectResponse(execution, projection, execution.fetched.data));
}

const laidOut = new WeakMap<Plan, readonly Layout[] | undefined>();

function layoutsOf(plan: Plan, projection: ObjectProjection): readonly Layout[] | undefined {
  if (!laidOut.has(plan)) laidOut.set(plan, layOut(plan, projection));
  return laidOut.get(plan);
}

/** A result that was written as JSON without being built. */
class WrittenOutcome {
  readonly kind = 'result';

  constructor(readonly json: EncodedJson) {}

  get result(): ExecutionResult {
    return parseJson(decodeJson(this.json)) as ExecutionResult;
  }
}

/** Runs the root fields one after another, and stops at a non-null one that fails, as the spec says. */
export async function executeMutation(
  execution: Execution,
  plans: readonly Plan[],
  projection: ObjectProjection,
): Promise<Outcome> {
  const waiting = plans.values();
  const errors: GraphQLFormattedError[] = [];
  let postponed: readonly Postponed[] = [];
  let data: JsonRecord | null = {};
  let run: PlanRun | undefined;

  for (const field of projection.fields) {
    if (field.value.kind !== 'typename' && field.value.kind !== 'denied') {
      // Even the deferred fields of one write must be read before the next write.
      await run?.finished();
      run = new PlanRun(waiting.next().value as Plan, execution);
      await run.fetched();
    }
    const projected = projectResponse(execution, { ...projection, fields: [field] }, execution.fetched.data);
    errors.push(...(projected.errors ?? []));
    data = projected.data && { ...data, ...projected.data };
    postponed = data ? [...postponed, ...projected.postponed] : [];
    if (!data) break;
  }
  return outcomeOf(execution, run, { data, errors: errors.length > 0 ? errors : undefined, postponed });
}

function outcomeOf(execution: Execution, run: PlanRun | undefined, projected: Projected): Outcome {
  if (projected.postponed.length === 0) return { kind: 'result', result: execution.resultOf(projected) };
  const deferred = new DeferredParts(execution, run);
  const announced = deferred.announce(projected.postponed);
  return { kind: 'parts', result: execution.resultOf(projected), announced, deliveries: deferred.deliveries() };
}

/** The deferred fragments of one response. Each is delivered when its steps have run, in whatever order. */
class DeferredParts {
  readonly #pending = new Map<DeferredFragment, { fetched: Promise<DeferredFragment>; places: Pending[] }>();
  #count = 0;

  constructor(
    private readonly execution: Execution,
    private readonly run: PlanRun | undefined,
  ) {}

  announce(postponed: readonly Postponed[]): PendingFragment[] {
    return postponed.map((place) => {
      const { fragment } = place.deferred;
      const announcement = { id: String(this.#count++), path: place.path, label: fragment.label };
      const waiting = this.#pending.get(fragment) ?? { fetched: this.#fetched(fragment), places: [] };
      this.#pending.set(fragment, waiting);
      waiting.places.push({ ...place, announcement });
      return announcement;
    });
  }

  async *deliveries(): AsyncGenerator<Delivery> {
    while (this.#pending.size > 0) {
      const fragment = await Promise.race([...this.#pending.values()].map(({ fetched }) => fetched));
      const places = this.#pending.get(fragment)?.places ?? [];
      this.#pending.delete(fragment);

      const projected = places.map(({ deferred, object, path, announcement }) => ({
        announcement,
        ...projectResponse(this.execution, deferred.projection, object, path),
      }));
      const announced = this.announce(projected.flatMap(({ postponed }) => postponed));
      const { extras } = this.execution.fetched;
      const hasNext = this.#pending.size > 0;
      const parts = projected.map(({ announcement, data, errors }, at) => ({
        ...announcement,
        data,
        errors: extras ? extras.errorsWith(errors, !hasNext && at === projected.length - 1) : errors,
      }));
      yield { parts, announced, hasNext, ...extras?.takeExtensions() };
    }
  }

  #fetched(fragment: DeferredFragment): Promise<DeferredFragment> {
    const fetched = Promise.resolve(this.run?.fetched(fragment)).then(() => fragment);
    // If the client has left, nobody is there to see it fail.
    fetched.catch(() => {});
    return fetched;
  }
}
