import { createHash } from 'node:crypto';
import type { Logger } from '@braid/runtime';
import type { GraphQLSchema } from 'graphql';
import type { Admitted } from '../executor/admit.js';
import type { PreparedOperation } from '../planner/prepared-operation.js';
import type { OperationUsage, UsageReport } from '../supergraph/registry-client.js';
import { coordinatesInText, variableReader } from './schema-coordinates.js';

interface Tally {
  readonly schema: GraphQLSchema;
  readonly readVariables: ReturnType<typeof variableReader>;
  readonly byClient: Map<string, { count: number; readonly inVariables: Set<string> }>;
}

const MAX_NAME_LENGTH = 100;
const MAX_CLIENTS = 100;
const MAX_OPERATIONS = 1000;
const MAX_UNSENT = 10_000;
const OPERATIONS_PER_REPORT = 200;
const UNNAMED_CLIENT = '\n';

/** Counts requests as they come, and works out and reports what they used every few seconds. */
export class UsageReporter {
  #tallies = new Map<PreparedOperation, Tally>();
  #unsent: OperationUsage[] = [];
  #sending: Promise<void> = Promise.resolve();
  #isFailing = false;
  readonly #timer: NodeJS.Timeout;

  constructor(
    private readonly send: (report: UsageReport) => Promise<void>,
    everyMs: number,
    private readonly logger: Logger,
  ) {
    this.#timer = setTimeout(() => void this.#flush().then(() => this.#timer.refresh()), everyMs).unref();
  }

  record({ operation, graph, requestContext, variables }: Admitted): void {
    const { headers } = requestContext.client;
    let tally = this.#tallies.get(operation);
    if (!tally) {
      if (this.#tallies.size === MAX_OPERATIONS) this.#sumUp();
      const schema = graph.supergraph.api;
      this.#tallies.set(
        operation,
        (tally = { schema, readVariables: variableReader(schema, operation), byClient: new Map() }),
      );
    }

    const name = headers['apollographql-client-name'] ?? headers['graphql-client-name'];
    const version = headers['apollographql-client-version'] ?? headers['graphql-client-version'];
    let client =
      name === undefined
        ? UNNAMED_CLIENT
        : `${name.slice(0, MAX_NAME_LENGTH)}\n${version?.slice(0, MAX_NAME_LENGTH) ?? ''}`;
    if (tally.byClient.size >= MAX_CLIENTS && !tally.byClient.has(client)) client = UNNAMED_CLIENT;

    let use = tally.byClient.get(client);
    if (!use) tally.byClient.set(client, (use = { count: 0, inVariables: new Set() }));
    use.count++;
    tally.readVariables?.(variables.given, use.inVariables);
  }

  async close(): Promise<void> {
    await this.#flush();
    clearTimeout(this.#timer);
  }

  #sumUp(): void {
    for (const [operation, { schema, byClient }] of this.#tallies) {
      const text = `${operation.name}\n${operation.document.ast.loc?.source.body}`;
      const id = createHash('sha256').update(text).digest('hex').slice(0, 32);
      const inText = coordinatesInText(schema, operation);
      for (const [client, { count, inVariables }] of byClient) {
        const [name, version] = client.split('\n');
        const coordinates = [...new Set([...inText, ...inVariables])];
        this.#unsent.push({
          id,
          name: operation.name ?? null,
          client: { name: name || null, version: version || null },
          count,
          coordinates,
        });
      }
    }
    this.#tallies.clear();
    this.#unsent = this.#unsent.slice(-MAX_UNSENT);
  }

  /** What the registry does not take is kept, up to a bound, for the next time. */
  #flush(): Promise<void> {
    return (this.#sending = this.#sending.then(async () => {
      this.#sumUp();
      while (this.#unsent.length > 0) {
        const operations = this.#unsent.splice(0, OPERATIONS_PER_REPORT);
        try {
          await this.send({ operations });
          this.#isFailing = false;
        } catch (error) {
          if (!this.#isFailing) this.logger.warn({ reason: (error as Error).message }, 'cannot report usage');
          this.#isFailing = true;
          this.#unsent.unshift(...operations);
          return;
        }
      }
    }));
  }
}
