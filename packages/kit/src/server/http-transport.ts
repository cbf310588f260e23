import { HeaderMap, type ApolloServerPlugin, type GraphQLRequestContextWillSendResponse } from '@apollo/server';
import type { Logger } from '@braid/runtime';
import { OperationTypeNode } from 'graphql';
import { NO_STORE_POLICY, PRIVATE_POLICY, TAG_COLLECTOR } from '../cache/tag-collector.js';
import type { CachePolicy, TagCollector } from '../cache/tag-collector.js';
import { startApollo } from './apollo.js';
import type { Executor } from './compiled-queries.js';
import type { Endpoint, RequestRecord, Transport } from './endpoint.js';
import { readJsonBody } from './json.js';
import { maskResultError } from './mask-error.js';
import { isMultipart, readMultipartBody, type UploadLimits } from './uploads.js';

export interface JsonOptions {
  readonly executor: Executor | undefined;
  /** Set when the service has cache hints, so that responses carry cache tags. */
  readonly createCollector: (() => TagCollector) | undefined;
  readonly uploads: UploadLimits | undefined;
}

/** Queries and mutations, through Apollo Server. */
export async function serveJson(
  { schema, authenticate, logger }: Endpoint,
  { executor, createCollector, uploads }: JsonOptions,
): Promise<{ handle: Transport; stop(): Promise<void> }> {
  const apollo = await startApollo({ schema, executor, plugin: responsePlugin(logger), logger });

  const handle: Transport = async (request, response, record) => {
    const body = await (uploads && isMultipart(request)
      ? readMultipartBody(request, response, uploads)
      : readJsonBody(request));
    const collector = createCollector?.();
    const { context } = await authenticate(record, collector);
    Object.assign(context, { [REQUEST_RECORD]: record, [TAG_COLLECTOR]: collector } satisfies KitContext);

    const headers = new HeaderMap();
    if (request.headers.accept) headers.set('accept', request.headers.accept);
    const search = /\?.*/.exec(request.url ?? '')?.[0] ?? '';
    const result = await apollo.executeHTTPGraphQLRequest({
      httpGraphQLRequest: { method: request.method ?? 'GET', headers, search, body },
      context: async () => context,
    });
    if (result.body.kind !== 'complete') throw new Error('Expected a whole response, but got one in parts.');

    response.statusCode = result.status ?? 200;
    for (const [name, value] of result.headers) response.setHeader(name, value);
    response.end(result.body.string);
  };
  return { handle, stop: () => apollo.stop() };
}

const REQUEST_RECORD = Symbol('request record');

/** What the kit adds to the context that a service makes. */
interface KitContext {
  readonly [REQUEST_RECORD]: RequestRecord;
  readonly [TAG_COLLECTOR]: TagCollector | undefined;
}

type ResponseContext = GraphQLRequestContextWillSendResponse<object>;

/** An Apollo Server plugin that masks each response's errors and sets its cache policy. */
function responsePlugin(logger: Logger): ApolloServerPlugin<object> {
  async function willSendResponse(context: ResponseContext): Promise<void> {
    const { errors, operation, response } = context;
    const { [REQUEST_RECORD]: record, [TAG_COLLECTOR]: collector } = context.contextValue as KitContext;
    if (response.body.kind !== 'single') return;
    const result = response.body.singleResult;

    record.kind = operation?.operation ?? record.kind;
    record.operationName = operation?.name?.value;
    if (errors) {
      record.failed = true;
      result.errors = errors.map((error, index) => {
        const masked = maskResultError(error, record.requestId, logger);
        return (masked === error && result.errors?.[index]) || masked.toJSON();
      });
    }

    const { control, cache } = cachePolicyOf(context, collector);
    response.http.headers.set('cache-control', control);
    if (cache) result.extensions = { ...result.extensions, cache };
  }

  const listener = { willSendResponse };
  return { requestDidStart: async () => listener };
}

function cachePolicyOf({ operation, errors }: ResponseContext, collector: TagCollector | undefined): CachePolicy {
  if (operation?.operation === OperationTypeNode.MUTATION) return collector?.mutationPolicy() ?? NO_STORE_POLICY;
  if (errors || operation?.operation !== OperationTypeNode.QUERY) return NO_STORE_POLICY;
  return collector?.queryPolicy() ?? PRIVATE_POLICY;
}
