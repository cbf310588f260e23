import { createParser } from 'eventsource-parser';
import type { Dispatcher } from 'undici';
import type { SubgraphClient } from '../subgraph/client.js';
import { tagsIn } from './hints.js';

const SILENCE_MS = 3000;
const RETRY_MS = 250;

/** Listens to a subgraph for changes that did not pass through this gateway. */
export class InvalidationFeed {
  /** While false, changes may go unheard, and the subgraph's entries are neither served nor stored. */
  isLive = false;
  #client: Dispatcher | undefined;
  #nextTry = 0;

  /** With no tags, `invalidate` outdates everything of the subgraph. */
  constructor(
    readonly subgraph: SubgraphClient,
    private readonly invalidate: (tags?: readonly string[]) => Promise<void>,
    private readonly didFail: (reason: string) => void,
  ) {}

  /** Connects if need be. A feed that is lost is opened again by the next request that wants it. */
  open(path: string): void {
    if (this.#client || performance.now() < this.#nextTry) return;
    const [{ origin }] = this.subgraph.replicasToTry();
    const client = this.subgraph.network.open(origin, {
      connectTimeout: SILENCE_MS,
      headersTimeout: SILENCE_MS,
      bodyTimeout: SILENCE_MS,
    });
    this.#client = client;
    void this.#listen(client, path)
      .catch((error: Error) => this.#client === client && this.didFail(error.message))
      .finally(() => this.close());
  }

  close(): void {
    this.isLive = false;
    this.#nextTry = performance.now() + RETRY_MS;
    void this.#client?.destroy();
    this.#client = undefined;
  }

  async #listen(client: Dispatcher, path: string): Promise<void> {
    const { statusCode, body } = await client.request({
      path,
      method: 'GET',
      headers: [...this.subgraph.headerRules.forwarded({}), 'accept', 'text/event-stream'],
    });
    body.on('error', () => {});
    if (statusCode !== 200) throw new Error(`status ${statusCode}`);

    // Whatever changed before now was not heard.
    await this.invalidate();
    this.isLive = true;
    const parser = createParser({ onEvent: ({ data }) => void this.invalidate(tagsIn(JSON.parse(data))) });
    const decoder = new TextDecoder();
    for await (const chunk of body as AsyncIterable<Buffer>) parser.feed(decoder.decode(chunk, { stream: true }));
  }
}
