import { isInterfaceType, type GraphQLSchema } from 'graphql';
import { isRecord, type JsonRecord } from '../json/record.js';
import type { Step } from '../prepare/plan/step.js';
import type { EntityList } from './batch.js';
import { Failure, type Fetched, type FetchError } from './data/failure.js';
import { copyOf, mergeInto } from './data/merge.js';
import { failMissing, placeError } from './data/place-errors.js';
import { applyRewrites } from './data/rewrite.js';
import type { Result, ResultError } from './result.js';

/** Takes subgraph results into the data of one request. */
export class Absorber {
  constructor(
    private readonly schema: GraphQLSchema,
    private readonly fetched: Fetched,
  ) {}

  /** The result of a root fetch, which goes to each object that stands for the root. */
  root(step: Step, objects: readonly JsonRecord[], { data, errors }: Result): void {
    applyRewrites(this.schema, step.outputRewrites, data);
    objects.forEach((object, index) => {
      if (data) mergeInto(object, index === objects.length - 1 ? data : copyOf(data));
      if (errors.length > 0) this.#errors(step, object, errors, data !== undefined);
    });
  }

  /** `errors` have paths that start with an index into `entities`. */
  entities(list: EntityList, entities: readonly unknown[], errors: readonly ResultError[], mustCopy: boolean): void {
    const errorsByIndex = errors.length > 0 ? groupByIndex(errors) : undefined;
    // Positions that one step fills may share an entity's objects, as later steps do the same to all of them.
    const copies = mustCopy || list.targets.length > 1;
    if (list.step.outputRewrites.length > 0) this.#rewrite(list, entities);

    for (const { step, objects, entityIndexes } of list.targets) {
      for (let at = 0; at < objects.length; at++) {
        const object = objects[at] as JsonRecord;
        const index = entityIndexes[at] as number;
        const entity = entities[index];
        const wasFound = isRecord(entity);
        if (wasFound) this.#mergeEntity(object, copies ? copyOf(entity) : entity);
        const own = errorsByIndex?.get(index);
        if (own) this.#errors(step, object, own, wasFound);
      }
    }
  }

  /** Nothing came for these objects, for the given reasons. */
  failed(step: Step, objects: readonly JsonRecord[], errors: readonly FetchError[]): void {
    const failure = Failure.of(errors);
    const marked = objects.filter((object) => failMissing(this.schema, object, step.outputs, failure));
    if (marked.length === 0) this.unplaced(errors);
  }

  unplaced(errors: readonly FetchError[]): void {
    this.fetched.unplaced = [...new Set([...(this.fetched.unplaced ?? []), ...errors])];
  }

  #rewrite({ step, targets }: EntityList, entities: readonly unknown[]): void {
    // A rewrite may be for one type only, and the subgraph was not always asked for the type.
    for (const { objects, entityIndexes } of targets) {
      entityIndexes.forEach((index, at) => {
        const entity = entities[index];
        if (isRecord(entity)) entity.__typename ??= objects[at]?.__typename;
      });
    }
    applyRewrites(this.schema, step.outputRewrites, entities);
  }

  #mergeEntity(object: JsonRecord, entity: JsonRecord): void {
    const known = object.__typename;
    mergeInto(object, entity);
    // An `@interfaceObject` answers with the interface's name, which must not replace a real type.
    if (object.__typename !== known && isInterfaceType(this.schema.getType(String(object.__typename))))
      object.__typename = known;
  }

  #errors(step: Step, object: JsonRecord, errors: readonly ResultError[], hasData: boolean): void {
    const general: FetchError[] = [];
    for (const { error, path } of errors) {
      const own = path.map((key) => step.renames.get(key) ?? key);
      if (step.outputs.some(({ key }) => key === own[0])) placeError(this.fetched, object, own, error);
      else general.push(error);
    }

    if (general.length > 0) this.failed(step, [object], general);
    else if (!hasData)
      failMissing(
        this.schema,
        object,
        step.outputs,
        Failure.of(
          errors.map(({ error }) => error),
          true,
        ),
      );
  }
}

function groupByIndex(errors: readonly ResultError[]): Map<unknown, ResultError[]> {
  const groups = new Map<unknown, ResultError[]>();
  for (const { error, path } of errors) {
    const group = groups.get(path[0]) ?? [];
    groups.set(path[0], group);
    group.push({ error, path: path.slice(1) });
  }
  return groups;
}
