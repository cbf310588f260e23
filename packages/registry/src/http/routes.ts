import type { Bearer } from '@braid/registry-client';
import { z } from 'zod';
import type { Tokens } from '../auth/tokens.js';
import type { Catalogue } from '../catalogue/catalogue.js';
import type { History } from '../catalogue/history.js';
import type { Contracts } from '../contracts/contracts.js';
import { nothingPublished, RequestError } from '../input/request-error.js';
import * as requests from '../input/requests.js';
import { oneCoordinate, usageReport } from '../input/usage-report.js';
import type { Insights } from '../insights/insights.js';
import type { Explain } from '../plans/remote-gateway.js';
import type { CheckHistory } from '../publish/check-history.js';
import type { CurrentSupergraph, ServedSupergraph } from '../publish/current-supergraph.js';
import type { Publisher } from '../publish/publisher.js';
import type { ReportWriter } from '../usage/report-writer.js';
import type { UsageLog } from '../usage/usage-log.js';
import { jsonRoute, outsideContract, type RouteResponse, type Routes } from './route.js';

interface Dependencies {
  readonly current: CurrentSupergraph;
  readonly publisher: Publisher;
  readonly history: History;
  readonly catalogue: Catalogue;
  readonly usage: UsageLog;
  readonly reports: ReportWriter;
  readonly insights: Insights;
  readonly checks: CheckHistory;
  readonly contracts: Contracts;
  readonly tokens: Tokens;
  readonly explain: Explain | undefined;
}

const ADMIN = ['admin'] as const;
const TEAMS = ['admin', 'team'] as const;
const GATEWAYS = ['admin', 'gateway'] as const;
const ANYONE = ['admin', 'team', 'gateway'] as const;

const nothing = z.unknown();

export function routesOf(deps: Dependencies): Routes {
  const { current, publisher, history, catalogue, usage, reports, insights, checks, contracts, tokens, explain } = deps;

  async function served(): Promise<ServedSupergraph> {
    const supergraph = await current.read();
    if (!supergraph) throw nothingPublished();
    return supergraph;
  }

  return {
    'GET /supergraph': {
      roles: ANYONE,
      servesContracts: true,
      async handle({ request, input, bearer }): Promise<RouteResponse> {
        const { contract } = requests.readInput(requests.anyContract, input);
        const own = contractOf(bearer);
        if (own !== undefined && contract !== own) throw outsideContract(own);
        const { sdl, etag } = await (contract === undefined ? served() : current.readContract(contract));
        // An older registry ignores the parameter, so a gateway needs to be told that this is not the full graph.
        const headers = { etag, ...(contract !== undefined && { 'braid-contract': contract }) };
        // A proxy that compresses the response turns the ETag into a weak one.
        if (request.headers['if-none-match']?.includes(etag)) return { status: 304, headers };
        return { status: 200, headers: { ...headers, 'content-type': 'text/plain; charset=utf-8' }, body: sdl };
      },
    },
    'POST /usage': {
      roles: GATEWAYS,
      servesContracts: true,
      async handle({ input, bearer }): Promise<RouteResponse> {
        const report = requests.readInput(usageReport, input);
        const own = contractOf(bearer);
        if (own !== undefined && (report.contract ?? own) !== own) throw outsideContract(own);
        await reports.record({ ...report, contract: own ?? report.contract });
        return { status: 204 };
      },
    },

    'POST /api/check': jsonRoute(TEAMS, requests.proposal, (proposal, by) => publisher.check(by, proposal)),
    'POST /api/publish': jsonRoute(TEAMS, requests.proposal, (proposal, by) => publisher.publish(by, proposal)),
    'POST /api/announce': jsonRoute(TEAMS, requests.announcement, ({ subgraphs }, by) =>
      publisher.announce(by, subgraphs),
    ),
    'POST /api/rollback': jsonRoute(ADMIN, requests.rollback, ({ to }, by) => publisher.rollback(by, to)),

    'GET /api/bearer': { ...jsonRoute(ANYONE, nothing, (_, bearer) => bearer), servesContracts: true },
    'GET /api/supergraph': jsonRoute(ANYONE, nothing, async () => ({ sdl: (await served()).sdl })),
    'GET /api/versions': jsonRoute(TEAMS, requests.page, ({ limit, before }) => history.list(limit, before)),
    'GET /api/version': jsonRoute(TEAMS, requests.oneVersion, ({ number }) => history.detail(number)),
    'GET /api/subgraphs': jsonRoute(TEAMS, nothing, () => catalogue.subgraphs()),
    'GET /api/schema': jsonRoute(TEAMS, requests.oneSubgraph, ({ subgraph }) => catalogue.schema(subgraph)),
    'GET /api/api-schema': jsonRoute(TEAMS, nothing, () => catalogue.apiSchema()),
    'GET /api/fields': jsonRoute(TEAMS, nothing, () => catalogue.fields()),
    'GET /api/usage': jsonRoute(TEAMS, oneCoordinate, ({ coordinate }) => usage.of([coordinate])),
    'POST /api/plan': jsonRoute(TEAMS, requests.planRequest, (request, { role }) => {
      if (!explain) throw new RequestError(501, 'This registry has no gateway to ask. Set BRAID_GATEWAY_ADMIN_URL.');
      // An operation run from here bypasses whatever protects the public port.
      if (request.run && role !== 'admin') throw new RequestError(403, 'Running an operation needs the admin token.');
      return explain(request);
    }),

    'GET /api/insights': jsonRoute(TEAMS, requests.inRange, ({ range }) => insights.graph(range)),
    'GET /api/insights/operations': jsonRoute(TEAMS, requests.operationQuery, (query) => insights.operations(query)),
    'GET /api/insights/operation': jsonRoute(TEAMS, requests.operationInRange, ({ id, range }) =>
      insights.operation(id, range),
    ),
    'GET /api/insights/subgraph': jsonRoute(TEAMS, requests.subgraphInRange, ({ subgraph, range }) =>
      insights.subgraph(subgraph, range),
    ),

    'GET /api/checks': jsonRoute(TEAMS, requests.page, ({ limit, before }) => checks.list(limit, before)),
    'GET /api/check': jsonRoute(TEAMS, requests.oneCheck, ({ id }) => checks.detail(id)),

    'GET /api/contracts': jsonRoute(TEAMS, nothing, () => contracts.list()),
    'GET /api/contract': jsonRoute(TEAMS, requests.oneContract, async ({ name }) => ({
      supergraph: (await current.readContract(name)).sdl,
      api: (await contracts.graphOf(name)).api,
    })),
    'POST /api/contracts': jsonRoute(ADMIN, requests.newContract, ({ force, ...contract }, by) =>
      contracts.save(by, contract, force),
    ),
    'DELETE /api/contracts': jsonRoute(ADMIN, requests.oneContract, ({ name }, by) => contracts.remove(by, name)),

    'GET /api/tokens': jsonRoute(ADMIN, nothing, () => tokens.list()),
    'POST /api/tokens': jsonRoute(ADMIN, requests.newToken, (grant) => tokens.issue(grant)),
    'DELETE /api/tokens': jsonRoute(ADMIN, requests.oneToken, ({ name }) => tokens.revoke(name)),
  };
}

function contractOf(bearer: Bearer): string | undefined {
  return bearer.role === 'gateway' ? bearer.contract : undefined;
}
