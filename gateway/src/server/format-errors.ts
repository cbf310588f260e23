import type { Logger } from '@braid/runtime';
import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import type { Hooks } from '../config/hooks.js';
import type { SubsequentPayload } from '../executor/incremental.js';
import { hasErrors, type Delivery, type EventSink, type Outcome } from '../executor/outcome.js';
import { stringifyJson } from '../json.js';
import { codedError, RequestError } from '../request/errors.js';

interface WithErrors {
  readonly errors?: readonly GraphQLFormattedError[] | undefined;
}

/** Passes each error through the user's `formatError`, after the plugins and just before a transport sends it. */
export class ErrorFormatter {
  constructor(
    private readonly formatError: NonNullable<Hooks['formatError']>,
    private readonly logger: Logger,
  ) {}

  /** `thrown` is what the rejection was made from. */
  rejection(requestError: RequestError, thrown: unknown): RequestError {
    const { code, errors, headers, status, extensions, cause } = requestError;
    const original = thrown === requestError ? cause : thrown;
    const formatted = errors.map((error) => this.#format(error, original));
    return new RequestError(code, formatted, headers, status, extensions);
  }

  outcome(outcome: Outcome): Outcome {
    switch (outcome.kind) {
      case 'result':
        return hasErrors(outcome) ? { kind: 'result', result: this.#formatIn(outcome.result) } : outcome;
      case 'parts':
        return { ...outcome, result: this.#formatIn(outcome.result), deliveries: this.#deliveries(outcome.deliveries) };
      case 'incremental':
        return { ...outcome, result: this.#formatIn(outcome.result), payloads: this.#payloads(outcome.payloads) };
      case 'events':
        return { kind: 'events', start: (sink) => outcome.start(this.#sink(sink)) };
    }
  }

  async *#deliveries(deliveries: AsyncIterable<Delivery>): AsyncGenerator<Delivery> {
    for await (const delivery of deliveries) yield { ...delivery, parts: delivery.parts.map(this.#formatIn) };
  }

  async *#payloads(payloads: AsyncIterable<object>): AsyncGenerator<object> {
    for await (const payload of payloads) {
      const { incremental, completed } = payload as SubsequentPayload;
      yield { ...payload, incremental: incremental?.map(this.#formatIn), completed: completed?.map(this.#formatIn) };
    }
  }

  #sink(sink: EventSink): EventSink {
    return {
      next: (result, text) => {
        const formatted = this.#formatIn(result);
        sink.next(formatted, formatted === result ? text : stringifyJson(formatted));
      },
      end: (errors) => sink.end(this.#formatIn({ errors }).errors),
    };
  }

  readonly #formatIn = <T extends WithErrors>(holder: T): T =>
    holder.errors ? { ...holder, errors: holder.errors.map((error) => this.#format(error)) } : holder;

  #format(error: GraphQLFormattedError, original?: unknown): GraphQLFormattedError {
    // Subscribers share an event's errors, and the hook may edit the one that it is given.
    const copy = { ...error, extensions: { ...error.extensions } };
    try {
      const { message, path, locations } = error;
      const asError = Object.assign(new GraphQLError(message, { path, extensions: copy.extensions }), { locations });
      const formatted = this.formatError(copy, original ?? asError) as GraphQLFormattedError | undefined;
      if (formatted instanceof Promise) formatted.catch(() => {});
      if (typeof formatted?.message !== 'string')
        throw new TypeError('formatError must return an object with a message, and not a promise.');
      // JSON leaves out the message of a plain `Error`.
      const result =
        formatted instanceof Error && !('toJSON' in formatted) ? { message: formatted.message } : formatted;
      // What cannot be written must fail here, and not in the middle of a stream that others share.
      stringifyJson(result);
      return result;
    } catch (err) {
      // The hook may be there to hide this error, so nothing of it is sent.
      this.logger.error({ err }, 'formatError failed');
      return codedError('INTERNAL_SERVER_ERROR', 'Internal server error.');
    }
  }
}
