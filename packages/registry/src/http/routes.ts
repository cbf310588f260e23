import { z } from 'zod';
import type { Tokens } from '../auth/tokens.js';
import type { Catalogue } from '../catalogue/catalogue.js';
import type { History } from '../catalogue/history.js';
import { RequestError } from '../input/request-error.js';
import * as requests from '../input/requests.js';
import { oneCoordinate } from '../input/usage-report.js';
import type { Explain } from '../plans/remote-gateway.js';
import type { CurrentSupergraph, ServedSupergraph } from '../publish/current-supergraph.js';
import type { Publisher } from '../publish/publisher.js';
import type { UsageLog } from '../usage/usage-log.js';
import { jsonRoute, type RouteResponse, type Routes } from './route.js';

interface Dependencies {
  readonly current: CurrentSupergraph;
  readonly publisher: Publisher;
  readonly history: History;
  readonly catalogue: Catalogue;
  readonly usage: UsageLog;
  readonly tokens: Tokens;
  readonly explain: Explain | undefined;
}

const ADMIN = ['admin'] as const;
const TEAMS = ['admin', 'team'] as const;
const GATEWAYS = ['admin', 'gateway'] as const;
const ANYONE = ['admin', 'team', 'gateway'] as const;

const nothing = z.unknown();

export function routesOf({ current, publisher, history, catalogue, usage, tokens, explain }: Dependencies): Routes {
  async function served(): Promise<ServedSupergraph> {
    const supergraph = await current.read();
    if (!supergraph) throw new RequestError(404, 'Nothing is published yet. Publish a subgraph with "braid publish".');
    return supergraph;
  }

  return {
    'GET /supergraph': {
      roles: ANYONE,
      async handle({ request }): Promise<RouteResponse> {
        const { sdl, etag } = await served();
        // A proxy that compresses the response turns the ETag into a weak one.
        if (request.headers['if-none-match']?.includes(etag)) return { status: 304, headers: { etag } };
        return { status: 200, headers: { etag, 'content-type': 'text/plain; charset=utf-8' }, body: sdl };
      },
    },
    'POST /usage': { roles: GATEWAYS, handle: ({ input }) => usage.record(input).then(() => ({ status: 204 })) },

    'POST /api/check': jsonRoute(TEAMS, requests.proposal, (proposal, by) => publisher.check(by, proposal)),
    'POST /api/publish': jsonRoute(TEAMS, requests.proposal, (proposal, by) => publisher.publish(by, proposal)),
    'POST /api/announce': jsonRoute(TEAMS, requests.announcement, ({ subgraphs }, by) =>
      publisher.announce(by, subgraphs),
    ),
    'POST /api/rollback': jsonRoute(ADMIN, requests.rollback, ({ to }, by) => publisher.rollback(by, to)),

    'GET /api/bearer': jsonRoute(ANYONE, nothing, (_, bearer) => bearer),
    'GET /api/supergraph': jsonRoute(ANYONE, nothing, async () => ({ sdl: (await served()).sdl })),
    'GET /api/versions': jsonRoute(TEAMS, requests.versionPage, ({ limit, before }) => history.list(limit, before)),
    'GET /api/version': jsonRoute(TEAMS, requests.oneVersion, ({ number }) => history.detail(number)),
    'GET /api/subgraphs': jsonRoute(TEAMS, nothing, () => catalogue.subgraphs()),
    'GET /api/schema': jsonRoute(TEAMS, requests.oneSubgraph, ({ subgraph }) => catalogue.schema(subgraph)),
    'GET /api/fields': jsonRoute(TEAMS, nothing, () => catalogue.fields()),
    'GET /api/usage': jsonRoute(TEAMS, oneCoordinate, ({ coordinate }) => usage.of([coordinate])),
    'POST /api/plan': jsonRoute(TEAMS, requests.planRequest, (request, { role }) => {
      if (!explain) throw new RequestError(501, 'This registry has no gateway to ask. Set BRAID_GATEWAY_ADMIN_URL.');
      // An operation run from here bypasses whatever protects the public port.
      if (request.run && role !== 'admin') throw new RequestError(403, 'Running an operation needs the admin token.');
      return explain(request);
    }),

    'GET /api/tokens': jsonRoute(ADMIN, nothing, () => tokens.list()),
    'POST /api/tokens': jsonRoute(ADMIN, requests.newToken, (grant) => tokens.issue(grant)),
    'DELETE /api/tokens': jsonRoute(ADMIN, requests.oneToken, ({ name }) => tokens.revoke(name)),
  };
}
