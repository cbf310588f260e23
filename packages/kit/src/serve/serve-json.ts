import { HeaderMap } from '@apollo/server';
import { LEDGER, type Ledger } from '../cache/ledger.js';
import type { Executor } from '../execute/compiled-queries.js';
import { startApollo } from '../execute/start-apollo.js';
import { isMultipart, readMultipartBody, type UploadLimits } from '../uploads/read-multipart.js';
import type { Endpoint } from './endpoint.js';
import { readJsonBody } from './read-body.js';
import { replyPlugin, VISIT, type KitContext } from './reply-plugin.js';
import type { Transport } from './router.js';

export interface JsonOptions {
  readonly executor: Executor | undefined;
  /** Given if replies say what they have read. */
  readonly createLedger: (() => Ledger) | undefined;
  readonly uploads: UploadLimits | undefined;
}

/** Queries and mutations, through Apollo Server. */
export async function serveJson(
  { schema, admit, logger }: Endpoint,
  { executor, createLedger, uploads }: JsonOptions,
): Promise<{ handle: Transport; stop(): Promise<void> }> {
  const apollo = await startApollo({ schema, executor, plugin: replyPlugin(logger), logger });

  const handle: Transport = async (request, response, visit) => {
    const body = await (uploads && isMultipart(request)
      ? readMultipartBody(request, response, uploads)
      : readJsonBody(request));
    const ledger = createLedger?.();
    const { context } = await admit(visit, ledger);
    Object.assign(context, { [VISIT]: visit, [LEDGER]: ledger } satisfies KitContext);

    const headers = new HeaderMap();
    if (request.headers.accept) headers.set('accept', request.headers.accept);
    const search = /\?.*/.exec(request.url ?? '')?.[0] ?? '';
    const reply = await apollo.executeHTTPGraphQLRequest({
      httpGraphQLRequest: { method: request.method ?? 'GET', headers, search, body },
      context: async () => context,
    });
    if (reply.body.kind !== 'complete') throw new Error('Expected a whole reply, but got one in parts.');

    response.statusCode = reply.status ?? 200;
    for (const [name, value] of reply.headers) response.setHeader(name, value);
    response.end(reply.body.string);
  };
  return { handle, stop: () => apollo.stop() };
}
