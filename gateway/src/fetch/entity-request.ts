import type { JsonRecord } from '../json/record.js';
import type { Step } from '../prepare/plan/step.js';
import type { Absorber } from './absorb.js';
import { listKey, type EntityList, type Targets } from './batch.js';
import { Failure } from './data/failure.js';
import { failMissing } from './data/place-errors.js';
import { isOfType } from './data/walk.js';
import { entitiesIn, type FetchContext } from './exchange.js';
import { Representer, type FailedInput } from './representation.js';
import type { Result } from './result.js';

interface IndexedList extends EntityList {
  /**
   * The place of each entity, by its representation. Hashing those is slow, so one that is `start`, a plain key and
   * an end goes by its key. No such key holds a quote, and every representation does.
   */
  readonly indexes: Map<string, number>;
  start: string | undefined;
}

/** The entity fetches that go to one subgraph together, with each entity once. */
export class EntityRequest {
  readonly lists: IndexedList[] = [];
  readonly steps: Step[] = [];
  /** Fields that the subgraph will work out from a null that stands for a failed input. */
  #spoiled: { object: JsonRecord; key: string; failure: Failure }[] | undefined = undefined;

  constructor(private readonly context: FetchContext) {}

  /** A deferred fetch never goes with another part's, which would then wait for it. */
  canTake(step: Step): boolean {
    const first = this.steps[0];
    return first?.subgraph === step.subgraph && first.part === step.part;
  }

  /** Tells whether any of the objects is an entity that the step fetches. */
  add(step: Step, objects: readonly JsonRecord[]): boolean {
    const shared = this.lists.find(
      (list) =>
        list.step.selection === step.selection && step.outputRewrites.length + list.step.outputRewrites.length === 0,
    );
    const list: IndexedList = shared ?? {
      step,
      representations: [],
      targets: [],
      indexes: new Map(),
      start: undefined,
    };
    const targets: Targets = { step, objects: [], entityIndexes: [] };
    const representer = new Representer(this.context.supergraph.full, step);
    const { failed } = representer;

    for (const object of objects) {
      const key = representer.plainKey(object);
      const goesByKey = key !== undefined && representer.start === (list.start ??= representer.start);
      const name = goesByKey ? key : representer.represent(object);
      const isWorthSending = failed.length === 0 || this.#spoil(step, object, failed.splice(0));
      if (name === undefined || !isWorthSending) continue;
      let index = list.indexes.get(name);
      if (index === undefined) {
        index = list.representations.push(goesByKey ? `${list.start}${key}"}` : name) - 1;
        list.indexes.set(name, index);
      }
      targets.objects.push(object);
      targets.entityIndexes.push(index);
    }
    if (targets.objects.length === 0) return false;

    list.targets.push(targets);
    if (!shared) this.lists.push(list);
    this.steps.push(step);
    return true;
  }

  absorb(absorber: Absorber, result: Result, mustCopy: boolean): void {
    const { data, errors } = result;
    const { lists } = this;
    const isOfEntity = (path: readonly unknown[]): boolean =>
      lists.some((list, at) => path[0] === listKey(at) && Number(path[1]) < list.representations.length);
    const general = errors.filter(({ path }) => !isOfEntity(path)).map(({ error }) => error);
    if (data && general.length > 0 && lists.every((_, at) => data[listKey(at)])) absorber.unplaced(general);

    lists.forEach((list, at) => {
      const key = listKey(at);
      const entities = entitiesIn(this.context, list, key, result);
      if (Array.isArray(entities)) {
        const own = errors.flatMap(({ error, path }) => (path[0] === key ? { error, path: path.slice(1) } : []));
        absorber.entities(list, entities, own, mustCopy);
      } else {
        for (const { step, objects } of list.targets) absorber.failed(step, objects, entities.reasons);
      }
    });

    for (const { object, key, failure } of this.#spoiled ?? []) object[key] = failure;
  }

  /** Passes the failure of an input on to the fields that require it. Tells whether any other field is left to fetch. */
  #spoil(step: Step, object: JsonRecord, failed: readonly FailedInput[]): boolean {
    const { full, joins } = this.context.supergraph;
    const outputs = step.outputs.filter(
      ({ name, on }) => name !== '__typename' && on.every((type) => isOfType(full, object.__typename, type)),
    );
    const requires = (field: string, input: FailedInput): boolean =>
      joins.requires.get(field)?.some(({ name }) => name === input.name) ?? false;
    const failureOf = (inputs: readonly FailedInput[]): Failure =>
      Failure.of(
        [...new Set(inputs.flatMap(({ failure }) => failure.errors.map(({ error }) => error)))],
        inputs.every(({ failure }) => failure.isCollateral),
      );

    const lostKey = failed.some((input) => !outputs.some(({ name }) => requires(name, input)));
    const spoiled = outputs.filter(({ name }) => failed.some((input) => requires(name, input)));
    if (lostKey || spoiled.length === outputs.length) {
      failMissing(full, object, step.outputs, failureOf(failed));
      return false;
    }
    for (const { key, name } of spoiled) {
      (this.#spoiled ??= []).push({ object, key, failure: failureOf(failed.filter((input) => requires(name, input))) });
    }
    return true;
  }
}
