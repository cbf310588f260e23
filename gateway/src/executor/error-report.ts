import type { GraphQLFormattedError } from 'graphql';
import type { FieldProjection, ObjectProjection, ValueProjection } from '../operation/projection.js';
import type { ErrorCode } from '../request/error-codes.js';
import type { FetchError, FieldError, Path, PlacedError } from './fetched-data.js';

/** The errors of one response, or of one part of it, at the client's paths and locations. */
export class ErrorReport {
  readonly #errors: GraphQLFormattedError[] = [];
  readonly #reported = new Set<FetchError>();
  readonly #collateral: { error: FetchError; field: FieldProjection; path: Path }[] = [];

  failure({ errors, isCollateral }: FieldError, field: FieldProjection, value: ValueProjection, path: Path): void {
    for (const placed of errors) {
      if (isCollateral) this.#collateral.push({ error: placed.error, field, path });
      else this.placed(placed, field, value, path);
    }
  }

  placed({ error, below }: PlacedError, field: FieldProjection, value: ValueProjection, path: Path): void {
    const deepest = clientPathBelow(field, value, below);
    this.#add(error, deepest.field, [...path, ...deepest.path]);
  }

  own(code: ErrorCode, message: string, field: FieldProjection, path: Path): void {
    this.#add({ message, extensions: { code } }, field, path);
  }

  unplaced(errors: readonly FetchError[]): void {
    this.#errors.push(...errors);
  }

  /** A value that was lost along with a sibling gets the error only if the client has not been told of it otherwise. */
  finish(): GraphQLFormattedError[] | undefined {
    const untold = this.#collateral.filter(({ error }) => !this.#reported.has(error));
    for (const { error, field, path } of untold) this.#add(error, field, path);
    return this.#errors.length > 0 ? this.#errors : undefined;
  }

  #add(error: FetchError, { nodes }: FieldProjection, path: Path): void {
    const locations = nodes.flatMap(({ loc }) =>
      loc ? { line: loc.startToken.line, column: loc.startToken.column } : [],
    );
    this.#reported.add(error);
    this.#errors.push({ message: error.message, locations, path, extensions: error.extensions });
  }
}

/**
 * Translates the part of a subgraph's error path that lies below a null, where there is no data left to follow.
 * It stops at a field that the client did not ask for.
 */
function clientPathBelow(
  field: FieldProjection,
  value: ValueProjection,
  below: Path,
): { path: Path; field: FieldProjection } {
  const path: (string | number)[] = [];
  for (const key of below) {
    if (value.kind === 'list' && typeof key === 'number') {
      path.push(key);
      value = value.item;
      continue;
    }
    const projections =
      value.kind === 'object' ? [value.projection] : value.kind === 'abstract' ? [...value.byType.values()] : [];
    const next = projections.flatMap(allFields).find(({ source }) => source === key);
    if (!next) break;
    path.push(next.key);
    field = next;
    value = next.value;
  }
  return { path, field };
}

function allFields({ fields, deferred }: ObjectProjection): FieldProjection[] {
  return [...fields, ...deferred.flatMap(({ projection }) => allFields(projection))];
}
