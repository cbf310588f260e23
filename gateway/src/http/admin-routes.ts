import type { RequestListener } from 'node:http';
import { sendJson } from './json-reply.js';
import { sendNotFound, splitTarget } from './routes.js';

/** The routes of the admin port. */
export function adminRoutes(status: () => GatewayStatus): RequestListener {
  return (request, response) => {
    if (splitTarget(request.url)[0] === '/status') sendJson(response, 200, status());
    else sendNotFound(response);
  };
}

/** What one gateway process holds now. */
export interface GatewayStatus {
  /** A hash of the supergraph that is being served. */
  readonly supergraph: string;
  readonly prepared: { readonly documents: number; readonly bytes: number };
  readonly subscriptions: { readonly upstreams: number; readonly subscribers: number };
}
