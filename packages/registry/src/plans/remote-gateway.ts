import type { ExplainRequest, Explanation } from '@braid/registry-client';
import { ConfigError } from '@braid/runtime';
import { z } from 'zod';
import { RequestError } from '../input/request-error.js';

export type Explain = (request: ExplainRequest) => Promise<Explanation>;

export interface GatewayAddress {
  /** The URL of the gateway's admin port. */
  readonly url: string;
  /** The gateway's own registry token, which also guards its admin port. */
  readonly token: string;
}

const TIMEOUT_MS = 60_000;

const errorResponse = z.object({ errors: z.array(z.object({ message: z.string() })).min(1) });

/** Asks a gateway in another process for plans. */
export function remoteGateway({ url, token }: GatewayAddress): Explain {
  const origin = url.replace(/\/+$/, '');
  const failed = (what: string, variable: string) =>
    new RequestError(502, `The gateway at ${origin} ${what}. Check ${variable}.`);

  return async (request) => {
    const response = await fetch(`${origin}/explain`, {
      method: 'POST',
      headers: { 'content-type': 'application/json', authorization: `Bearer ${token}` },
      body: JSON.stringify(request),
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    }).catch(() => Promise.reject(failed('did not answer', 'that it is up, and BRAID_GATEWAY_ADMIN_URL')));

    const body: unknown = await response.json().catch(() => undefined);
    if (response.ok && 'steps' in Object(body)) return body as Explanation;
    if (response.status === 401) throw failed("rejected the registry's token", 'BRAID_GATEWAY_TOKEN');
    const errors = response.status === 400 && errorResponse.safeParse(body).data?.errors;
    if (errors) throw new ConfigError(errors.map(({ message }) => message).join('\n'));
    throw failed(`gave no plan (status ${response.status})`, 'that BRAID_GATEWAY_ADMIN_URL names its admin port');
  };
}
