import type { JsonRecord } from '../../json/record.js';

export type Path = readonly (string | number)[];

/** An error from a fetch, before it has a place in the client's reply. */
export interface FetchError {
  readonly message: string;
  readonly extensions: JsonRecord;
}

/** An error, and the rest of its path below the place where it is kept. */
export interface PlacedError {
  readonly error: FetchError;
  readonly below: Path;
}

/**
 * Stands in the fetched data where a null has a reason. Errors thus travel with the data, and come out at every
 * position that it has in the reply, under the client's own names.
 */
export class Failure {
  constructor(
    readonly errors: readonly PlacedError[],
    /** The value was lost along with a sibling that failed, and is not itself at fault. */
    readonly isCollateral = false,
  ) {}

  static of(errors: readonly FetchError[], isCollateral = false): Failure {
    return new Failure(
      errors.map((error) => ({ error, below: [] })),
      isCollateral,
    );
  }

  /** This failure, added to whatever is in its place already. */
  over(existing: unknown): Failure {
    if (!(existing instanceof Failure) || existing.isCollateral) return this;
    if (this.isCollateral) return existing;
    const added = this.errors.filter(({ error }) => !existing.errors.some((placed) => placed.error === error));
    return new Failure([...existing.errors, ...added]);
  }
}

/** The data of one request, as the subgraphs have given it so far. */
export class Fetched {
  readonly data: JsonRecord = {};
  /** Errors that belong to no field. */
  unplaced: FetchError[] | undefined = undefined;
  /** Errors that came along with a value, by the object that holds it. Each path starts with the value's key. */
  remarks: Map<JsonRecord, PlacedError[]> | undefined = undefined;
}
