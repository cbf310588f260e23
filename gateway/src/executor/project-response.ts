import type { GraphQLFormattedError } from 'graphql';
import type { JsonRecord } from '../json.js';
import type {
  DeferredProjection,
  FieldProjection,
  ObjectProjection,
  ValueProjection,
} from '../operation/projection.js';
import { ErrorReport } from './error-report.js';
import { FieldError, type FetchedData, type Path } from './fetched-data.js';

/** A deferred fragment at one place in the response. */
export interface Postponed {
  readonly deferred: DeferredProjection;
  readonly object: JsonRecord;
  readonly path: Path;
}

export interface Projected {
  /** Null when a non-null field at the top was null. */
  readonly data: JsonRecord | null;
  readonly errors: GraphQLFormattedError[] | undefined;
  readonly postponed: readonly Postponed[];
}

export interface ProjectionContext {
  readonly fetched: FetchedData;
  /** Whether a non-null field of an entity that its subgraph did not find gets an error. */
  readonly explainsMissingEntities?: boolean;
  introspect(field: FieldProjection): unknown;
}

/** Builds the client's response for the object at `path` in one pass, and bubbles nulls as the spec says. */
export function projectResponse(
  context: ProjectionContext,
  projection: ObjectProjection,
  object: JsonRecord,
  path: Path = [],
): Projected {
  const projector = new Projector(context, path.slice());
  const data = projector.object(projection, object, path.length);
  const unplaced = context.fetched.unplaced?.splice(0);
  if (unplaced) projector.report.unplaced(unplaced);
  return { data, errors: projector.finish(), postponed: projector.postponed };
}

class Projector {
  readonly postponed: Postponed[] = [];
  #report: ErrorReport | undefined = undefined;

  /** Only the first `depth` entries of `path` are ever meant; those after them are left over. */
  constructor(
    private readonly context: ProjectionContext,
    private readonly path: (string | number)[],
  ) {}

  get report(): ErrorReport {
    return (this.#report ??= new ErrorReport());
  }

  finish(): GraphQLFormattedError[] | undefined {
    return this.#report?.finish();
  }

  object(projection: ObjectProjection, object: JsonRecord, depth: number): JsonRecord | null {
    if (projection.existenceCheck !== undefined && object[projection.existenceCheck] === undefined) return null;
    const postponedBefore = this.postponed.length;
    const result: JsonRecord = {};
    let isNull = false;

    // A null does not end the loop, since the error that explains it may be kept at a later field.
    for (const field of projection.fields) {
      const fetched = object[field.source];
      // V8 tests `typeof` against a literal in place, but must call out to compare it with a variable.
      if (typeof fetched === 'string' ? field.plain === 'string' : typeof fetched === field.plain) {
        result[field.key] = fetched;
        continue;
      }
      this.path[depth] = field.key;
      const value = this.#value(field, field.value, fetched, depth + 1, projection);
      if (value === null && field.value.nonNull) isNull = true;
      else if (field.key !== '__proto__') result[field.key] = value;
      else Object.defineProperty(result, field.key, { value, enumerable: true, writable: true, configurable: true });
    }
    if (this.context.fetched.besideValues) this.#errorsBesideValues(projection, object, depth);

    if (isNull) {
      this.postponed.length = postponedBefore;
      return null;
    }
    for (const deferred of projection.deferred)
      this.postponed.push({ deferred, object, path: this.path.slice(0, depth) });
    return result;
  }

  #value(
    field: FieldProjection,
    value: ValueProjection,
    fetched: unknown,
    depth: number,
    parent: ObjectProjection,
  ): unknown {
    switch (value.kind) {
      case 'typename':
        return value.name ?? null;
      case 'introspection':
        return this.context.introspect(field);
      case 'denied':
        this.report.own('UNAUTHORIZED_FIELD_OR_TYPE', 'Unauthorized field or type', field, this.path.slice(0, depth));
        return null;
      default:
    }

    // Nothing was fetched, because a subgraph answered null for the entity. That is a null with no error.
    if (fetched === undefined && !this.context.explainsMissingEntities) return null;
    if (fetched == null) {
      if (!value.nonNull) return null;
      return this.#invalid(`Cannot return null for non-nullable field ${nameOf(parent, field)}.`, field, depth);
    }
    if (fetched instanceof FieldError) return this.#failed(fetched, field, value, depth);

    let result: unknown;
    if (value.kind === 'leaf') result = value.read(fetched);
    else if (value.kind === 'list')
      result = Array.isArray(fetched) ? this.#list(field, value.item, fetched, depth, parent) : undefined;
    else if (typeof fetched !== 'object' || Array.isArray(fetched)) result = undefined;
    else if (value.kind === 'object') result = this.object(value.projection, fetched as JsonRecord, depth);
    else result = this.#abstract(field, value, fetched as JsonRecord, depth);

    // The message leaves the value out, as it may be the name of something `@inaccessible`.
    return result === undefined
      ? this.#invalid(`Invalid value found for field ${nameOf(parent, field)}.`, field, depth)
      : result;
  }

  #list(
    field: FieldProjection,
    item: ValueProjection,
    fetched: unknown[],
    depth: number,
    parent: ObjectProjection,
  ): unknown[] | null {
    const postponedBefore = this.postponed.length;
    const result: unknown[] = [];
    let isNull = false;
    for (let index = 0; index < fetched.length; index++) {
      this.path[depth] = index;
      const value = this.#value(field, item, fetched[index], depth + 1, parent);
      if (value === null && item.nonNull) isNull = true;
      result.push(value);
    }
    if (isNull) this.postponed.length = postponedBefore;
    return isNull ? null : result;
  }

  #abstract(
    field: FieldProjection,
    value: ValueProjection & { kind: 'abstract' },
    object: JsonRecord,
    depth: number,
  ): unknown {
    const typename = object.__typename;
    if (typename instanceof FieldError) return this.#failed(typename, field, value, depth);
    const projection = typename === undefined ? value.common : value.byType.get(typename as string);
    return projection && this.object(projection, object, depth);
  }

  #failed(failure: FieldError, field: FieldProjection, value: ValueProjection, depth: number): null {
    this.report.failure(failure, field, value, this.path.slice(0, depth));
    return null;
  }

  #invalid(message: string, field: FieldProjection, depth: number): null {
    this.report.own('SUBGRAPH_INVALID_REPLY', message, field, this.path.slice(0, depth));
    return null;
  }

  #errorsBesideValues({ fields }: ObjectProjection, object: JsonRecord, depth: number): void {
    for (const { error, below } of this.context.fetched.besideValues?.get(object) ?? []) {
      const field = fields.find(({ source }) => source === below[0]);
      if (field)
        this.report.placed({ error, below: below.slice(1) }, field, field.value, [
          ...this.path.slice(0, depth),
          field.key,
        ]);
    }
  }
}

function nameOf(parent: ObjectProjection, { nodes }: FieldProjection): string {
  return `${parent.typeName}.${nodes[0]?.name.value}`;
}
