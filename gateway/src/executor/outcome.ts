import type { FormattedExecutionResult, GraphQLFormattedError } from 'graphql';
import type { EncodedJson, JsonRecord } from '../json.js';
import type { Path } from './fetched-data.js';

export type ExecutionResult = FormattedExecutionResult;

/** A deferred fragment that is still to come. */
export interface PendingFragment {
  readonly id: string;
  readonly path: Path;
  readonly label: string | undefined;
}

export interface DeliveredPart extends PendingFragment {
  /** Null when a non-null field of the fragment was null. */
  readonly data: JsonRecord | null;
  readonly errors: readonly GraphQLFormattedError[] | undefined;
}

export interface Delivery {
  readonly parts: readonly DeliveredPart[];
  readonly announced: readonly PendingFragment[];
  readonly hasNext: boolean;
  readonly extensions?: JsonRecord;
}

/** Where a subscription's events go. `text` is the result as JSON, written once for all subscribers. */
export interface EventSink {
  next(result: ExecutionResult, text: string): void;
  /** With errors, the subscription did not run to its end. */
  end(errors?: readonly GraphQLFormattedError[]): void;
}

export interface SingleResult {
  readonly result: ExecutionResult;
  /** The result as JSON, when it has no errors and has been written already. */
  readonly json?: EncodedJson;
}

/** Checks for errors without parsing a result that was written straight to JSON. */
export function hasErrors(answer: SingleResult): boolean {
  return answer.json === undefined && answer.result.errors !== undefined;
}

/** What executing an operation gives: one result, a result with deferred parts, or a stream of events. */
export type Outcome =
  | ({ readonly kind: 'result' } & SingleResult)
  | {
      readonly kind: 'parts';
      readonly result: ExecutionResult;
      readonly announced: readonly PendingFragment[];
      readonly deliveries: AsyncIterable<Delivery>;
    }
  /** Parts that have been through plugins, and so are already in the client's format. */
  | { readonly kind: 'incremental'; readonly result: ExecutionResult; readonly payloads: AsyncIterable<object> }
  /** The events flow from `start` until the sink is ended or the client leaves. */
  | { readonly kind: 'events'; start(sink: EventSink): void };
