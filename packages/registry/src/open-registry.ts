import type { RequestListener } from 'node:http';
import { serveConsole } from '@braid/console';
import { checkWritable, type Database } from '@braid/database';
import type { ProposedSubgraph, Report } from '@braid/registry-client';
import type { Logger } from '@braid/runtime';
import { Tokens, type TokenOptions } from './access/tokens.js';
import { Assessor } from './assess/assessor.js';
import { Catalogue } from './browse/catalogue.js';
import { History } from './browse/history.js';
import { createRequestListener } from './http/router.js';
import { routesOf } from './http/routes.js';
import type { Explain } from './plans/remote-gateway.js';
import { Addresses } from './publish/addresses.js';
import { CurrentSupergraph } from './publish/current-supergraph.js';
import { Publishing } from './publish/publishing.js';
import { migrations } from './store/migrations.js';
import type { Tables } from './store/tables.js';
import { UsageLog } from './usage/usage-log.js';

// With a limit of its own, a handle also gives up on a connection to a server that has gone silent.
const STATEMENT_TIMEOUT_MS = 30_000;

export interface RegistryOptions extends TokenOptions {
  /** Whoever opened it closes it, after `close`. */
  readonly database: Database;
  readonly logger: Logger;
  /** The URL of each subgraph that runs in this process. Versions hold only its name, as the port will change. */
  readonly localSubgraphs?: Readonly<Record<string, string>>;
  /** Asks a gateway for a plan. Without it, the console draws none. */
  readonly explain?: Explain;
  readonly now?: () => Date;
}

export interface OpenRegistry {
  /** Serves the API and the console. */
  readonly handle: RequestListener;
  /** The current supergraph, if there is one. */
  supergraph(): Promise<string | undefined>;
  /** Publishes those of the local subgraphs whose schema differs from the one that they last started with. */
  announce(subgraphs: readonly ProposedSubgraph[], author: string): Promise<Report>;
  recordUsage(report: unknown): Promise<void>;
  close(): Promise<void>;
}

export async function openRegistry(options: RegistryOptions): Promise<OpenRegistry> {
  const { logger, explain, now = () => new Date() } = options;
  const db = await options.database.open<Tables>('registry', migrations, { statementTimeoutMs: STATEMENT_TIMEOUT_MS });
  const addresses = new Addresses(options.localSubgraphs ?? {});
  const assessor = new Assessor();
  const usage = new UsageLog(db, now);
  const tokens = new Tokens(db, options);
  const current = new CurrentSupergraph(db, addresses);
  const publishing = new Publishing({ db, assessor, usage, addresses, logger });
  const history = new History(db);
  const catalogue = new Catalogue(db, usage, addresses);

  return {
    handle: createRequestListener({
      routes: routesOf({ current, publishing, history, catalogue, usage, tokens, explain }),
      identify: (token) => tokens.identify(token),
      checkReady: () => checkWritable(db),
      servePage: serveConsole,
      logger,
    }),
    supergraph: async () => (await current.read())?.sdl,
    announce: (subgraphs, author) => publishing.announce({ role: 'admin', name: author }, subgraphs),
    recordUsage: (report) => usage.record(report),
    close: () => assessor.close(),
  };
}
