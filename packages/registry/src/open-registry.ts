import type { RequestListener } from 'node:http';
import { serveConsole } from '@braid/console';
import { checkWritable, type Database } from '@braid/database';
import type { CheckResult, ComparePlans, ProposedSubgraph } from '@braid/registry-client';
import type { Logger } from '@braid/runtime';
import { Tokens, type TokenOptions } from './auth/tokens.js';
import { Catalogue } from './catalogue/catalogue.js';
import { History } from './catalogue/history.js';
import { CheckWorker } from './checks/check-worker.js';
import { Contracts } from './contracts/contracts.js';
import { createRequestListener } from './http/router.js';
import { routesOf } from './http/routes.js';
import { readInput } from './input/requests.js';
import { usageReport } from './input/usage-report.js';
import { Insights } from './insights/insights.js';
import { KnownOperations, OPERATION_LIMITS, type OperationLimits } from './insights/known-operations.js';
import type { Explain } from './plans/remote-gateway.js';
import { CheckHistory } from './publish/check-history.js';
import { CurrentSupergraph } from './publish/current-supergraph.js';
import { LocalUrls } from './publish/local-urls.js';
import { Publisher } from './publish/publisher.js';
import { migrations } from './store/migrations.js';
import type { Tables } from './store/tables.js';
import { ReportWriter } from './usage/report-writer.js';
import { UsageLog } from './usage/usage-log.js';

// A statement timeout also makes the pool drop a connection to a server that has stopped responding.
const STATEMENT_TIMEOUT_MS = 30_000;

export interface RegistryOptions extends TokenOptions {
  /** The caller closes the database, after it closes the registry. */
  readonly database: Database;
  readonly logger: Logger;
  /** The URL of each subgraph that runs in this process. Versions hold only its name, as the port will change. */
  readonly localSubgraphs?: Readonly<Record<string, string>>;
  /** Asks a gateway for a plan. Without it, the console draws none. */
  readonly explain?: Explain;
  /** Plans operations on two supergraphs. Without it, a check compares no plans. */
  readonly comparePlans?: ComparePlans;
  readonly operationLimits?: OperationLimits;
  readonly now?: () => Date;
}

export interface OpenRegistry {
  /** Serves the API and the console. */
  readonly handle: RequestListener;
  /** The current supergraph, if there is one. */
  supergraph(): Promise<string | undefined>;
  /** Publishes those of the local subgraphs whose schema differs from the one that they last started with. */
  announce(subgraphs: readonly ProposedSubgraph[], author: string): Promise<CheckResult>;
  recordUsage(report: unknown): Promise<void>;
  close(): Promise<void>;
}

export async function openRegistry(options: RegistryOptions): Promise<OpenRegistry> {
  const { logger, explain, comparePlans, operationLimits = OPERATION_LIMITS, now = () => new Date() } = options;
  const db = await options.database.open<Tables>('registry', migrations, { statementTimeoutMs: STATEMENT_TIMEOUT_MS });
  const localUrls = new LocalUrls(options.localSubgraphs ?? {});
  const checkWorker = new CheckWorker();
  const usage = new UsageLog(db, now);
  const tokens = new Tokens(db, options);
  const reports = new ReportWriter({ db, usage, operations: new KnownOperations(operationLimits), logger, now });
  const insights = new Insights(db, now);
  const checks = new CheckHistory(db, logger);
  const contracts = new Contracts({ db, checkWorker, usage, logger });
  const current = new CurrentSupergraph(db, localUrls, contracts);
  const publisher = new Publisher({ db, checkWorker, usage, comparePlans, checks, localUrls, logger, now });
  const history = new History(db);
  const catalogue = new Catalogue(db, usage, localUrls);

  return {
    handle: createRequestListener({
      routes: routesOf({
        current,
        publisher,
        history,
        catalogue,
        usage,
        reports,
        insights,
        checks,
        contracts,
        tokens,
        explain,
      }),
      identify: (token) => tokens.identify(token),
      checkReady: () => checkWritable(db),
      servePage: serveConsole,
      logger,
    }),
    supergraph: async () => (await current.read())?.sdl,
    announce: (subgraphs, author) => publisher.announce({ role: 'admin', name: author }, subgraphs),
    recordUsage: async (report) => reports.record(readInput(usageReport, report)),
    async close() {
      await reports.close();
      await checkWorker.close();
    },
  };
}
