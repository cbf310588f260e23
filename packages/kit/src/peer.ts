import { UNREAD_HEADER } from '@braid/runtime';
import { request } from 'undici';
import { z } from 'zod';
import { serviceUnavailable } from './errors.js';
import type { Credentials } from './request-context.js';
import type { Tracing } from './telemetry/tracing.js';

const TIMEOUT_MS = 5_000;

// A response with errors is rejected, because its null may mean "could not tell" rather than "not there".
const entitiesResponse = z.object({
  data: z.object({ _entities: z.tuple([z.unknown()]) }),
  errors: z.never().optional(),
});

interface EntityQuery<Fields> {
  readonly type: string;
  readonly id: string;
  /** The scalar fields to ask for, and what each must be. */
  readonly fields: z.ZodObject & z.ZodType<Fields>;
}

/** A client for another subgraph's `_entities` field. Never call it inside a transaction. */
export class Peer {
  readonly #name: string;
  readonly #url: string;
  readonly #tracing: Tracing | undefined;

  constructor(name: string, url: string, tracing?: Tracing) {
    this.#tracing = tracing;
    this.#name = name;
    this.#url = url;
  }

  /** The entity as the viewer behind `credentials` sees it, or null if it is missing or hidden from them. */
  async entity<Fields>(credentials: Credentials, { type, id, fields }: EntityQuery<Fields>): Promise<Fields | null> {
    const selection = Object.keys(fields.shape).join(' ');
    const body = JSON.stringify({
      query: `query ($keys: [_Any!]!) { _entities(representations: $keys) { ... on ${type} { ${selection} } } }`,
      variables: { keys: [{ __typename: type, id }] },
    });
    try {
      const [entity] = entitiesResponse.parse(await this.#post(body, credentials)).data._entities;
      return entity === null ? null : (fields as z.ZodType<Fields>).parse(entity);
    } catch (cause) {
      throw serviceUnavailable(`The ${this.#name} service did not answer, so nothing was changed. Try again.`, cause);
    }
  }

  async #post(body: string, { authorization, requestId }: Credentials): Promise<unknown> {
    const options = {
      method: 'POST' as const,
      headers: {
        'content-type': 'application/json',
        'x-request-id': requestId,
        ...(authorization && { authorization }),
        ...this.#tracing?.headers,
      },
      body,
      signal: AbortSignal.timeout(TIMEOUT_MS),
    };
    const ask = async (): Promise<unknown> => {
      const response = await request(this.#url, options);
      if (response.statusCode !== 408 || !(UNREAD_HEADER in response.headers)) return await response.body.json();
      // A stopping replica sends this 408 once on each idle connection, so it does not count as an attempt.
      await response.body.dump();
      return await ask();
    };
    // A pooled socket may lead to a replica that has just stopped, and a query is safe to send twice.
    return ask().catch(ask);
  }
}
