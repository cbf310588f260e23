import type { GraphQLFormattedError } from 'graphql';
import type { ErrorCode } from '../errors/catalogue.js';
import type { Failure, FetchError, Path, PlacedError } from '../fetch/data/failure.js';
import { clientPathBelow } from './client-path.js';
import type { FieldShape, ValueShape } from './shape.js';

/** The errors of one reply, or of one part of it, at the client's paths and locations. */
export class ErrorReport {
  readonly #errors: GraphQLFormattedError[] = [];
  readonly #reported = new Set<FetchError>();
  readonly #collateral: { error: FetchError; field: FieldShape; path: Path }[] = [];

  failure({ errors, isCollateral }: Failure, field: FieldShape, value: ValueShape, path: Path): void {
    for (const placed of errors) {
      if (isCollateral) this.#collateral.push({ error: placed.error, field, path });
      else this.placed(placed, field, value, path);
    }
  }

  placed({ error, below }: PlacedError, field: FieldShape, value: ValueShape, path: Path): void {
    const deepest = clientPathBelow(field, value, below);
    this.#add(error, deepest.field, [...path, ...deepest.path]);
  }

  own(code: ErrorCode, message: string, field: FieldShape, path: Path): void {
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

  #add(error: FetchError, { nodes }: FieldShape, path: Path): void {
    const locations = nodes.flatMap(({ loc }) =>
      loc ? { line: loc.startToken.line, column: loc.startToken.column } : [],
    );
    this.#reported.add(error);
    this.#errors.push({ message: error.message, locations, path, extensions: error.extensions });
  }
}
