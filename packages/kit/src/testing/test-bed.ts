import { randomUUID } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import type { Database, HandleOptions, Migration, Statement } from '@braid/database';
import { openTestDatabase } from '@braid/database/testing';
import { openBus, type Bus, type Envelope, type EventKind } from '@braid/events';
import { createLogger, type Logger } from '@braid/runtime';
import type { Kysely } from 'kysely';
import type { UserErrorCode } from '../errors.js';
import type { RunningService, ServiceDefinition, StartOptions } from '../service.js';
import { startService } from '../start-service.js';
import { clientOf, type Client } from './client.js';
import { startTestIssuer, type TestIssuer } from './test-issuer.js';

export type TestService = RunningService & Client;

/** A database, a bus and a token issuer, on which to start real services. */
export interface TestBed {
  readonly database: Database;
  readonly bus: Bus;
  readonly issuer: TestIssuer;
  /** Every event so far. */
  readonly events: readonly Envelope[];
  start(service: ServiceDefinition, options?: Partial<StartOptions>): Promise<TestService>;
  /** Publishes an event as another service would. */
  publish<Data extends Envelope['data']>(kind: EventKind<Data>, data: Data): Promise<void>;
  /** The SQL that `work` causes, without the polling of the event workers. */
  statementsOf(work: () => Promise<unknown>): Promise<Statement[]>;
  close(): Promise<void>;
}

const POLLING = /(outbox|inbox|has_unscanned_rows)\b|^(begin|commit)\b/;

let embedded: Promise<Database> | undefined;
let recorded: Statement[] | undefined;

/** An empty database. The embedded one takes seconds to start, so a process keeps it, and empties it between beds. */
async function emptyDatabase(logger: Logger): Promise<Database> {
  const options = { logger, onStatement: (statement: Statement) => recorded?.push(statement) };
  if (process.env.TEST_DATABASE_URL) return openTestDatabase(options);

  const database = await (embedded ??= openTestDatabase(options));
  const schemas = new Map<string, Kysely<unknown>>();
  return {
    async open<Tables>(owner: string, migrations: readonly Migration[], handle?: HandleOptions) {
      schemas.set(owner, await database.open(owner, migrations, handle));
      return schemas.get(owner) as Kysely<Tables>;
    },
    listen: database.listen,
    async close() {
      for (const [owner, db] of schemas) await db.schema.dropSchema(owner).cascade().execute();
    },
  };
}

/** One bed at a time in a process. */
export async function openTestBed(): Promise<TestBed> {
  const logger: Logger = createLogger('test', { BRAID_LOG_LEVEL: process.env.TEST_LOG_LEVEL ?? 'error' });
  const database = await emptyDatabase(logger);
  const bus = await openBus({ consumers: [], logger });
  const issuer = await startTestIssuer();
  const running: RunningService[] = [];
  const events: Envelope[] = [];
  bus.listen((event) => events.push(event));

  return {
    database,
    bus,
    issuer,
    events,
    async start(definition, options) {
      const service = await startService(definition, {
        port: 0,
        database,
        bus,
        logger,
        jwksUrl: issuer.jwksUrl,
        // A busy test machine is not a fault of the service.
        env: { BRAID_STATEMENT_TIMEOUT_MS: '60000' },
        ...options,
      });
      running.push(service);
      return { ...service, ...clientOf(service.url) };
    },
    publish: ({ type, version }, data) =>
      bus.publish({ id: randomUUID(), type, version, occurredAt: new Date().toISOString(), data }),
    async statementsOf(work) {
      const statements: Statement[] = (recorded = []);
      await work().finally(() => (recorded = undefined));
      return statements.filter(({ sql }) => !POLLING.test(sql));
    },
    async close() {
      await Promise.all([issuer.stop(), ...running.map((service) => service.stop())]);
      await bus.close();
      await database.close();
    },
  };
}

/** The payload of a mutation that failed with one user error, for `toMatchObject`. */
export function failedWith(code: UserErrorCode, field: string | null): object {
  return { userErrors: [{ code, field }] };
}

/** Runs `check` until it stops throwing, for what happens through events. */
export async function eventually<Result>(check: () => Promise<Result> | Result, timeoutMs = 30_000): Promise<Result> {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await setTimeout(20);
    }
  }
}
