import type { GraphQLFormattedError } from 'graphql';
import { isRecord, type JsonRecord } from '../json.js';
import { ENTITY_TYPE, type FetchSelectionSet, type Step } from '../planner/plan.js';
import type { SubgraphClient } from '../subgraph/client.js';
import type { Joins } from '../supergraph/joins.js';
import type { FetchContext, Result, ResultError } from './fetch.js';
import { FieldError, type FetchError, type Path } from './fetched-data.js';

const MAX_MASKED_LOGGED = 10;

/** What subgraphs sent a request besides data. A request has one only after an error, or if extensions are passed up. */
export class ResultExtras {
  /** By `extensions`, which is the part that an error shares with every copy of it in a response. */
  readonly #unreported = new Map<unknown, FetchError>();
  readonly #extensions = new Map<string, unknown>();

  /** Takes note of a subgraph's result, and returns it as a client may see it. */
  static admit(context: FetchContext, subgraph: SubgraphClient, steps: readonly Step[], result: Result): Result {
    if (result.errors.length === 0 && result.extensions === undefined) return result;
    const extras = (context.fetched.extras ??= new ResultExtras());
    extras.#addExtensions(subgraph, result.extensions);
    if (result.errors.length === 0) return result;

    const errors = result.isOwnError ? result.errors : shownErrors(context, subgraph, steps, result.errors);
    for (const { error, path } of errors) {
      if (!steps.some((step) => mayBeUnwanted(context.supergraph.joins, step, path)))
        extras.#unreported.set(error.extensions, error);
    }
    return { ...result, errors };
  }

  /**
   * Completes the errors of one payload. The last payload also gets those that found no place in the response, such as
   * one at a key that only the gateway selected. They have no path, as theirs is not in the client's operation.
   */
  errorsWith(
    errors: readonly GraphQLFormattedError[] | undefined,
    isLast: boolean,
  ): readonly GraphQLFormattedError[] | undefined {
    for (const { extensions } of errors ?? []) this.#unreported.delete(extensions);
    return isLast && this.#unreported.size > 0 ? [...(errors ?? []), ...this.#unreported.values()] : errors;
  }

  /** Forgets the errors in a value that the gateway throws away. */
  dismiss(value: unknown): void {
    if (value instanceof FieldError) for (const { error } of value.errors) this.#unreported.delete(error.extensions);
    else if (Array.isArray(value) || isRecord(value)) for (const inner of Object.values(value)) this.dismiss(inner);
  }

  /** The extensions that have come since the last payload. */
  takeExtensions(): { extensions?: JsonRecord } {
    if (this.#extensions.size === 0) return {};
    const extensions = Object.fromEntries(this.#extensions);
    this.#extensions.clear();
    return { extensions };
  }

  #addExtensions({ extensionRules }: SubgraphClient, extensions: unknown): void {
    if (!extensionRules || !isRecord(extensions)) return;
    const { names, merge } = extensionRules;
    for (const [name, value] of Object.entries(extensions)) {
      if (!names.test(name) || (merge === 'first' && this.#extensions.has(name))) continue;
      const earlier = this.#extensions.get(name) as unknown[] | undefined;
      this.#extensions.set(name, merge === 'append' ? [...(earlier ?? []), value] : value);
    }
  }
}

/**
 * Whether a path leads through a field of an `@interfaceObject`. Such a field may be fetched for types on which the client
 * did not select it, so an error there counts only if it finds a place in the response.
 */
function mayBeUnwanted(joins: Joins, { subgraph, place, selectionSet, representations }: Step, path: Path): boolean {
  if (place.isBelowUntyped) return path.length > 0;
  let sets: FetchSelectionSet[] = [selectionSet];
  for (const key of path.slice(representations ? 1 : 0)) {
    if (typeof key === 'number') continue;
    const selecting = sets.filter(({ fields }) => fields.some(({ alias }) => alias === key));
    if (selecting.some(({ type }) => type !== ENTITY_TYPE && joins.isInterfaceObjectIn(subgraph, type))) return true;
    const below = selecting.flatMap(({ fields }) => fields.filter(({ alias }) => alias === key));
    sets = [...new Set(below.flatMap((field) => field.selectionSet ?? []))];
    if (sets.length === 0) break;
  }
  return false;
}

/** A subgraph's errors in the client's own terms, and masked if the settings say so. */
export function shownErrors(
  { logger, requestContext: { requestId } }: Pick<FetchContext, 'logger' | 'requestContext'>,
  { name, unmaskedCodes }: SubgraphClient,
  steps: readonly Step[],
  errors: readonly ResultError[],
): ResultError[] {
  const renamed = steps.flatMap(({ variables }) => variables).filter((each) => each.name !== each.clientName);
  const clientNameOf = (variable: string): string =>
    renamed.find((each) => each.name === variable)?.clientName ?? variable;
  const masked: FetchError[] = [];

  const shown = errors.map(({ error, path }) => {
    const { code } = error.extensions;
    if (!unmaskedCodes || unmaskedCodes.has(code)) {
      const message = error.message.replace(/(?<=\$)client_\w+/g, clientNameOf);
      return { error: { ...error, message }, path };
    }
    masked.push(error);
    // Some servers put an exception's text, or a whole object, where the code belongs.
    const isName = typeof code === 'string' && /^[\w.-]{1,100}$/.test(code);
    const extensions = { code: isName ? code : 'DOWNSTREAM_SERVICE_ERROR', serviceName: name, requestId };
    return { error: { message: `The subgraph "${name}" reported an error.`, extensions }, path };
  });
  if (masked.length > 0) {
    const first = masked.slice(0, MAX_MASKED_LOGGED);
    logger.warn({ requestId, subgraph: name, count: masked.length, errors: first }, 'masked subgraph errors');
  }
  return shown;
}
