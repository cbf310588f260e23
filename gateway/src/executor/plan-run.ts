import type { JsonRecord } from '../json.js';
import type { DeferredFragment } from '../operation/selection.js';
import type { Plan, Step } from '../planner/plan.js';
import { cachedFetch } from './cached-fetch.js';
import { EntityRequest } from './entity-request.js';
import { fetchFromSubgraph, parsed, type FetchContext, type Result } from './fetch.js';
import { FieldError, objectsAt, type Parents } from './fetched-data.js';
import type { Handover } from './handover.js';
import { mergeRoot } from './merge-results.js';
import { bodyOf, type PlannedFetch } from './request-body.js';

interface Waiter {
  readonly waitsFor: (step: Step) => boolean;
  resolve(): void;
  reject(error: unknown): void;
}

const DONE = -1;
const UNSHARED_TYPE = FieldError.of([
  {
    message: 'A subgraph returned a type that the other subgraphs which share the field cannot return.',
    extensions: { code: 'SUBGRAPH_INVALID_REPLY' },
  },
]);

/** One run of a plan. Each step starts as soon as the steps that it needs have ended. */
export class PlanRun {
  /** For each step, how many of the steps that it needs are still to end. */
  readonly #waitingFor: number[];
  #waiters: Waiter[] = [];
  #crash: { error: unknown } | undefined = undefined;

  /** `event` is the result of the plan's first step, when a subscription has supplied it. */
  constructor(
    private readonly plan: Plan,
    private readonly context: FetchContext,
    event?: Result,
    private readonly handover?: Handover,
  ) {
    this.#waitingFor = plan.steps.map(({ needs }) => needs.length);
    const first = plan.steps.filter(({ needs }) => needs.length === 0);
    if (event && first[0]) {
      mergeRoot(context.fetched, first[0], [context.fetched.data], event);
      this.#end(first.shift() as Step, first);
    }
    this.#start(first);
  }

  /** Settles once the steps of a deferred fragment have ended; with no fragment, the steps that are not deferred. */
  fetched(fragment?: DeferredFragment): Promise<void> {
    return this.#waitFor(fragment ? ({ deferGroup }) => deferGroup.includes(fragment) : isInitial);
  }

  /** Settles once every step has ended. */
  finished(): Promise<void> {
    return this.#waitFor(() => true);
  }

  #waitFor(waitsFor: Waiter['waitsFor']): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#waiters.push({ waitsFor, resolve, reject });
      this.#notify();
    });
  }

  #start(ready: Step[]): void {
    const { plan, context } = this;
    const { fetched } = context;
    const requests: EntityRequest[] = [];
    const roots: [Step, JsonRecord[]][] = [];

    // A step with nothing to fetch ends at once, and the steps that this frees join the loop.
    for (const step of ready) {
      const parents: Parents | undefined = step.contextValues.length > 0 ? new Map() : undefined;
      const objects = objectsAt(step.place, fetched.data, parents);
      if (objects.length === 0) {
        this.#end(step, ready);
      } else if (!step.representations) {
        roots.push([step, objects]);
      } else {
        const request = requests.find((each) => each.canTake(step)) ?? new EntityRequest(context);
        if (!request.add(step, objects, parents)) this.#end(step, ready);
        else if (request.steps.length === 1) requests.push(request);
      }
    }

    for (const [step, objects] of roots)
      this.#send({ steps: [step], lists: [] }, (result) => mergeRoot(fetched, step, objects, result));
    // Below a context, one entity can get different values under different ancestors, so each needs its own objects.
    for (const request of requests) this.#send(request, (result) => request.merge(result, plan.usesContext));
  }

  #send(fetch: PlannedFetch, merge: (result: Result) => void): void {
    const { plan, context } = this;
    const { steps } = fetch;
    const done = (result: Result): void => {
      // This runs in the HTTP client's callback, perhaps for several requests, so nothing may be thrown into it.
      try {
        merge(parsed(result));
        const ready: Step[] = [];
        for (const step of steps) this.#end(step, ready);
        if (ready.length > 0) this.#start(ready);
        this.#notify();
      } catch (error) {
        this.#fail(error);
      }
    };
    if (this.handover?.take(fetch, done)) return;
    const cache = context.mustBeFresh || steps[0]?.kind !== 'query' ? undefined : context.cache;
    if (cache) cachedFetch(cache, context, plan, fetch).then(done, (error: unknown) => this.#fail(error));
    else fetchFromSubgraph(context, steps, bodyOf(plan, fetch, context.variables), done);
  }

  #fail(error: unknown): void {
    this.#crash = { error };
    this.#notify();
  }

  #end(step: Step, ready: Step[]): void {
    const waitingFor = this.#waitingFor;
    waitingFor[step.index] = DONE;
    for (const next of step.neededBy) {
      if (--(waitingFor[next.index] as number) === 0) ready.push(next);
    }
  }

  #notify(): void {
    this.#waiters = this.#waiters.filter(({ waitsFor, resolve, reject }) => {
      if (this.#crash) {
        reject(this.#crash.error);
      } else {
        if (this.plan.steps.some((step) => this.#waitingFor[step.index] !== DONE && waitsFor(step))) return true;
        this.#failUnresolvable();
        resolve();
      }
      return false;
    });
  }

  #failUnresolvable(): void {
    for (const { place, byType } of this.plan.unresolvable) {
      for (const object of objectsAt(place, this.context.fetched.data)) {
        // A scalar may have come along with a selection on an interface. An object would lack what later steps add.
        for (const { key, isLeaf } of byType.get(object.__typename as string) ?? [])
          if (!isLeaf || object[key] === undefined) object[key] = UNSHARED_TYPE;
      }
    }
  }
}

function isInitial({ deferGroup }: Step): boolean {
  return deferGroup.length === 0;
}
