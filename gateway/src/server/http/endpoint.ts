import type { IncomingMessage, ServerResponse } from 'node:http';
import { requestIdOf } from '@braid/runtime';
import { incrementalOf } from '../../executor/incremental.js';
import { hasErrors, type ExecutionResult, type Outcome, type SingleResult } from '../../executor/outcome.js';
import { encodeJson, stringifyJson } from '../../json.js';
import { UNCACHEABLE, UNRESTRICTED } from '../../request/cache-policy.js';
import { readRequest, RequestContext, type ResponseHead, type TransportCapabilities } from '../../request/context.js';
import { RequestError } from '../../request/errors.js';
import { requirePreflight } from '../origins.js';
import type { Service } from '../service.js';
import { sendCacheable } from './cache-headers.js';
import { acceptedBy, isWellFormed, sendRequestError, type Accepted } from './json-response.js';
import { bodyFormatOf, parametersOfBody, parametersOfSearch, readGraphQLBody } from './read-request.js';
import { MultipartRequest } from './receive-uploads.js';
import { openEventStream, sendOnePart, sendParts } from './streamed-response.js';

/** Answers a GET or POST to a GraphQL path. */
export async function serveGraphQL(
  service: Service,
  request: IncomingMessage,
  response: ServerResponse,
  search: string,
): Promise<void> {
  const { method = '' } = request;
  const headers = service.readToken?.(request.headers) ?? request.headers;
  const accepted = acceptedBy(headers.accept);
  const requestContext = new RequestContext(requestIdOf(headers), headers, service.addressOf(request));
  if (service.config.hooks?.context) requestContext.client.received = { req: request, res: response };
  if (method === 'GET') requestContext.cache.policy = UNRESTRICTED;
  requestContext.response.headers['x-request-id'] = requestContext.requestId;
  service.origins.addCorsHeaders(headers, requestContext.response.headers);
  if (service.isMounted) keepHeadersOfApp(response, requestContext.response);
  response.on('close', () => response.writableFinished || requestContext.cancellation.cancel());

  try {
    if (!accepted.json && !accepted.events && !accepted.defer) {
      throw RequestError.of(
        'NOT_ACCEPTABLE',
        'Accept must allow application/json or application/graphql-response+json.',
      );
    }
    const format = method === 'POST' ? bodyFormatOf(headers) : undefined;
    const canMutate = format !== undefined && format !== 'form';
    if (!canMutate) service.origins.guardSimpleRequest(headers);

    const { limits } = service.config;
    let parameters: unknown;
    if (format === undefined) parameters = parametersOfSearch(search, limits);
    else if (format === 'multipart') parameters = await receiveUploads(service, request, response, requestContext);
    else
      parameters = parametersOfBody(
        format,
        await readGraphQLBody(request, format, limits, service.load),
        search,
        limits,
      );

    if (Array.isArray(parameters)) {
      const results = await executeBatch(service, parameters, requestContext);
      return service.sendJsonText(
        response,
        requestContext.response.status ?? 200,
        encodeJson(stringifyJson(results)),
        requestContext.response.headers,
        accepted.json,
      );
    }
    const transport = {
      method,
      search: search && `?${search}`,
      deferFormat: accepted.defer,
      canMutate,
      canDefer: accepted.defer !== undefined,
      canSubscribe: accepted.events !== undefined,
      wantsText: accepted.json !== undefined,
    };
    const outcome = await service.execute(readRequest(parameters), transport, requestContext);

    if (outcome.kind === 'result') sendResult(service, response, outcome, accepted, requestContext);
    else if (outcome.kind === 'events')
      outcome.start(openEventStream(response, accepted.events ?? 'sse', requestContext, service.config.subscriptions));
    else {
      const format = accepted.defer ?? '20220824';
      await sendParts(
        response,
        outcome.kind === 'parts' ? incrementalOf(outcome, format) : outcome,
        format,
        requestContext,
      );
    }
  } catch (error) {
    const requestError = service.reject(error, requestContext.requestId);
    if (response.headersSent) response.destroy();
    // A browser's EventSource cannot read the body of a rejection, so the graphql-sse protocol puts it in the stream.
    else if (
      !accepted.json &&
      (requestError.status === undefined ? isWellFormed(requestError) : requestError.status === 200)
    )
      sendResult(service, response, { result: resultOfRequestError(requestError) }, accepted, requestContext);
    else sendRequestError(response, requestError, requestContext.response.headers, accepted.json);
  }
}

/** The gateway's own value for one of these lists would replace what the app's middleware has set. */
function keepHeadersOfApp(response: ServerResponse, { headers }: ResponseHead): void {
  for (const name of ['vary', 'set-cookie']) {
    const set = response.getHeader(name);
    if (set !== undefined) headers[name] = [set, headers[name] ?? []].flat().map(String);
  }
}

function receiveUploads(
  { config }: Service,
  request: IncomingMessage,
  response: ServerResponse,
  requestContext: RequestContext,
): Promise<unknown> {
  requirePreflight(request.headers);
  if (request.readableEnded) throw new Error('The app has read an upload. Mount the gateway before whatever reads it.');
  const multipart = new MultipartRequest(request, config.limits);
  response.on('close', () => multipart.discard());
  requestContext.uploads = multipart;
  return multipart.operations();
}

function sendResult(
  service: Service,
  response: ServerResponse,
  answer: SingleResult,
  accepted: Accepted,
  requestContext: RequestContext,
): void {
  if (accepted.json) {
    const json = answer.json ?? encodeJson(stringifyJson(answer.result));
    if (!requestContext.cache.policy)
      return service.sendJsonText(
        response,
        requestContext.response.status ?? 200,
        json,
        requestContext.response.headers,
        accepted.json,
      );
    if (hasErrors(answer)) requestContext.cache.policy = UNCACHEABLE;
    return sendCacheable(response, json, accepted.json, requestContext, service);
  }
  const { result } = answer;
  if (!accepted.events) return sendOnePart(response, result, accepted.defer ?? '20220824', requestContext);
  const sink = openEventStream(response, accepted.events, requestContext, service.config.subscriptions);
  sink.next(result, stringifyJson(result));
  sink.end();
}

const IN_BATCH: TransportCapabilities = {
  method: 'POST',
  isBatched: true,
  canMutate: true,
  canDefer: false,
  canSubscribe: false,
};

/** The operations of a batch run at the same time, and each succeeds or fails alone. */
async function executeBatch(
  { config, execute, reject, plugins }: Service,
  batch: unknown[],
  requestContext: RequestContext,
): Promise<ExecutionResult[]> {
  if (plugins?.allowsBatches === false)
    throw RequestError.of('BAD_REQUEST', 'A plugin has turned batches off. Send each operation by itself.');
  if (batch.length === 0) throw RequestError.of('BAD_REQUEST', 'The batch is empty.');
  if (batch.length > config.limits.batch) {
    throw RequestError.overLimit('BATCH_LIMIT_EXCEEDED', 'The batch has more operations than', config.limits, 'batch');
  }
  // Plugins choose a status for each operation, and the batch has the highest.
  const raiseStatus = (status = 200): void =>
    void (requestContext.response.status = Math.max(requestContext.response.status ?? 200, status));
  return await Promise.all(
    batch.map(readRequest).map(async (request) => {
      const fork = requestContext.fork();
      try {
        const outcome = (await execute(request, IN_BATCH, fork)) as Outcome & { kind: 'result' };
        raiseStatus(fork.response.status);
        return outcome.result;
      } catch (error) {
        const requestError = reject(error, requestContext.requestId);
        raiseStatus(requestError.status);
        return resultOfRequestError(requestError);
      }
    }),
  );
}

function resultOfRequestError({ errors, extensions }: RequestError): ExecutionResult {
  return { errors, extensions };
}
