import type { JsonRecord } from '../json/record.js';
import type { Plan, Step } from '../prepare/plan/step.js';
import { Absorber } from './absorb.js';
import { entitiesBody, rootBody } from './batch.js';
import { cachedEntities, cachedRoot } from './cached-fetch.js';
import { objectsAt } from './data/walk.js';
import { EntityRequest } from './entity-request.js';
import { exchange, type FetchContext } from './exchange.js';
import type { Result } from './result.js';

interface Waiter {
  readonly part: string | undefined;
  resolve(): void;
  reject(error: unknown): void;
}

const DONE = -1;

/** One run of a plan. Each step starts as soon as the steps that it needs have ended. */
export class Run {
  readonly #absorber: Absorber;
  /** For each step, how many of the steps that it needs are still to end. */
  readonly #waitingFor: number[];
  #waiters: Waiter[] = [];
  #crash: { error: unknown } | undefined = undefined;

  /** `event` is the result of the plan's first step, when a subscription has supplied it. */
  constructor(
    private readonly plan: Plan,
    private readonly context: FetchContext,
    event?: Result,
  ) {
    this.#absorber = new Absorber(context.supergraph.full, context.fetched);
    this.#waitingFor = plan.steps.map(({ needs }) => needs.length);
    const first = plan.steps.filter(({ needs }) => needs.length === 0);
    if (event && first[0]) {
      this.#absorber.root(first[0], [context.fetched.data], event);
      this.#end(first.shift() as Step, first);
    }
    this.#start(first);
  }

  /** Settles once the steps of a deferred part have ended; with no part, the steps that are not deferred. */
  fetched(part?: string): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#waiters.push({ part, resolve, reject });
      this.#notify();
    });
  }

  #start(ready: Step[]): void {
    const { plan, context } = this;
    const requests: EntityRequest[] = [];
    const roots: [Step, JsonRecord[]][] = [];

    // A step with nothing to fetch ends at once, and the steps that this frees join the loop.
    for (const step of ready) {
      const objects = objectsAt(context.supergraph.full, context.fetched.data, step.path, []);
      if (objects.length === 0) {
        this.#end(step, ready);
      } else if (!step.inputs) {
        roots.push([step, objects]);
      } else {
        const request = requests.find((each) => each.canTake(step)) ?? new EntityRequest(context);
        if (!request.add(step, objects)) this.#end(step, ready);
        else if (request.steps.length === 1) requests.push(request);
      }
    }

    const cache = context.mustBeFresh ? undefined : context.cache;
    for (const [step, objects] of roots) {
      const done = this.#whenFetched([step], (result) => this.#absorber.root(step, objects, result));
      if (cache) cachedRoot(cache, context, plan, step).then(done, (error: unknown) => this.#fail(error));
      else exchange(context, [step], rootBody(plan, step, context.variables), done);
    }
    for (const request of requests) {
      const { steps, lists } = request;
      const done = this.#whenFetched(steps, (result) => request.absorb(this.#absorber, result, plan.branchesByType));
      if (cache) cachedEntities(cache, context, plan, steps, lists).then(done, (error: unknown) => this.#fail(error));
      else exchange(context, steps, entitiesBody(plan, lists, context.variables), done);
    }
  }

  #whenFetched(steps: readonly Step[], absorb: (result: Result) => void): (result: Result) => void {
    return (result) => {
      // This runs in the HTTP client's callback, perhaps for several requests, so nothing may be thrown into it.
      try {
        absorb(result);
        const ready: Step[] = [];
        for (const step of steps) this.#end(step, ready);
        if (ready.length > 0) this.#start(ready);
        this.#notify();
      } catch (error) {
        this.#fail(error);
      }
    };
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
    this.#waiters = this.#waiters.filter(({ part, resolve, reject }) => {
      if (this.#crash) reject(this.#crash.error);
      else if (this.plan.steps.some((step) => step.part === part && this.#waitingFor[step.index] !== DONE)) return true;
      else resolve();
      return false;
    });
  }
}
