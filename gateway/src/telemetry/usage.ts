import { hash } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { MAX_OPERATION_TEXT_LENGTH, type UsageReport } from '@braid/registry-client';
import type { Logger } from '@braid/runtime';
import type { GatewayConfig } from '../config/schema.js';
import type { JsonRecord } from '../json.js';
import type { PreparedOperation } from '../planner/prepared-operation.js';
import { normalizedText } from './normalized-text.js';
import { Outcomes } from './outcomes.js';
import { coordinatesInText, variableReader } from './schema-coordinates.js';
import { UsageOutbox, type OperationDescription } from './usage-outbox.js';

/** An operation, or only the name that a request gave if its document is invalid or was never read. */
export type Subject = PreparedOperation | string;

/** The requests of one client for one operation, since they were last summed up. */
export class Tally extends Outcomes {
  /** The input fields and enum values that their variables had. */
  inVariables: Set<string> | undefined = undefined;
  /** Once it is summed up, a request that is still running must ask for a new one. */
  isClosed = false;
}

const MAX_NAME_LENGTH = 100;
const MAX_CLIENTS = 100;
const MAX_OPERATIONS = 2000;
const UNNAMED_CLIENT = '\n';
const SLICE_MS = 4;

/** Counts requests as they come. Every few seconds it works out what they used, and reports that. */
export class UsageReporter {
  readonly #tallies = new Map<Subject, Map<string, Tally>>();
  readonly #descriptions = new WeakMap<PreparedOperation, OperationDescription>();
  readonly #variableReaders = new WeakMap<PreparedOperation, ReturnType<typeof variableReader> | null>();
  readonly #outbox: UsageOutbox;
  readonly #timer: NodeJS.Timeout;
  #flushing: Promise<void> = Promise.resolve();

  constructor(
    send: (report: UsageReport) => Promise<void>,
    private readonly config: GatewayConfig,
    private readonly logger: Logger,
  ) {
    this.#outbox = new UsageOutbox(send, config, logger);
    const { usageMs } = config.registry;
    this.#timer = setTimeout(() => void this.#flush().then(() => this.#timer.refresh()), usageMs).unref();
  }

  tallyOf(subject: Subject, headers: IncomingHttpHeaders): Tally {
    let byClient = this.#tallies.get(subject);
    if (!byClient) {
      // In a flood of distinct documents each new one pays for one old one, so that no request waits for them all.
      if (this.#tallies.size >= MAX_OPERATIONS) this.#sumUp(this.#tallies.keys().next().value as Subject);
      this.#tallies.set(subject, (byClient = new Map()));
    }

    let client = clientOf(headers);
    let tally = byClient.get(client);
    if (!tally && byClient.size >= MAX_CLIENTS) tally = byClient.get((client = UNNAMED_CLIENT));
    if (!tally) byClient.set(client, (tally = new Tally()));
    return tally;
  }

  /** Notes the input fields and enum values in the variables of a request that was admitted. */
  readVariables(operation: PreparedOperation, given: JsonRecord, tally: Tally): void {
    let read = this.#variableReaders.get(operation);
    if (read === undefined)
      this.#variableReaders.set(operation, (read = variableReader(operation.supergraph.api, operation) ?? null));
    read?.(given, (tally.inVariables ??= new Set()));
  }

  async close(): Promise<void> {
    await this.#flush();
    clearTimeout(this.#timer);
  }

  #flush(): Promise<void> {
    return (this.#flushing = this.#flushing.then(async () => {
      let sliceEnd = performance.now() + SLICE_MS;
      for (const subject of [...this.#tallies.keys()]) {
        this.#sumUp(subject);
        if (performance.now() < sliceEnd) continue;
        await nextTurn();
        sliceEnd = performance.now() + SLICE_MS;
      }
      await this.#outbox.send();
    }));
  }

  #sumUp(subject: Subject): void {
    const byClient = this.#tallies.get(subject);
    if (!byClient) return;
    this.#tallies.delete(subject);
    const description = typeof subject === 'string' ? describeByName(subject) : this.#describe(subject);
    for (const [client, tally] of byClient) {
      const [name, version] = client.split('\n');
      tally.isClosed = true;
      this.#outbox.add(description, { name: name || null, version: version || null }, tally, tally.inVariables);
    }
  }

  #describe(operation: PreparedOperation): OperationDescription {
    let description = this.#descriptions.get(operation);
    if (description) return description;
    const { supergraph, document, kind, name } = operation;
    try {
      const text = normalizedText(supergraph.api, document.ast, name);
      description = {
        id: idOf(text),
        name: name?.slice(0, MAX_NAME_LENGTH) ?? null,
        kind,
        text: this.config.registry.sendText && text.length <= MAX_OPERATION_TEXT_LENGTH ? text : undefined,
        coordinates: [...coordinatesInText(supergraph.api, operation)],
      };
    } catch (error) {
      // This runs in a timer, or in another client's request, and must fail neither.
      this.logger.error({ err: error, operation: name }, 'cannot describe an operation for the usage report');
      description = describeByName(name ?? '');
    }
    this.#descriptions.set(operation, description);
    return description;
  }
}

function clientOf(headers: IncomingHttpHeaders): string {
  const name = headers['apollographql-client-name'] ?? headers['graphql-client-name'];
  if (name === undefined) return UNNAMED_CLIENT;
  const version = headers['apollographql-client-version'] ?? headers['graphql-client-version'];
  return `${name.slice(0, MAX_NAME_LENGTH)}\n${version?.slice(0, MAX_NAME_LENGTH) ?? ''}`;
}

function describeByName(name: string): OperationDescription {
  return { id: idOf(`rejected ${name}`), name: name || null, coordinates: [] };
}

function idOf(text: string): string {
  return hash('sha256', text).slice(0, 32);
}
