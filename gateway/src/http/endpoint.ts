import type { IncomingMessage, ServerResponse } from 'node:http';
import { requestIdOf } from '@braid/runtime';
import { asRejection } from '../errors/mask.js';
import { Rejection } from '../errors/rejection.js';
import { incrementalOf } from '../execute/incremental.js';
import { hasErrors, type Answer, type ExecutionResult, type Outcome } from '../execute/outcome.js';
import { readRequest, type Channel } from '../execute/request.js';
import { UNCACHEABLE } from '../fetch/cache/policy.js';
import { Caller } from '../identify/caller.js';
import { stringifyJson } from '../json/exact.js';
import { MultipartRequest } from '../uploads/receive.js';
import { acceptedBy, type Accepted } from './accept.js';
import { readBody } from './body.js';
import { sendCacheable, UNRESTRICTED } from './cache-headers.js';
import { sendOnePart, sendParts } from './deferred-reply.js';
import { openEventStream } from './event-stream.js';
import { isWellFormed, sendJson, sendJsonText, sendRejection } from './json-reply.js';
import { requirePreflight } from './origins.js';
import { bodyFormatOf, parametersOfBody, parametersOfSearch } from './parameters.js';
import type { Service } from './service.js';

/** Answers a GET or POST to /graphql. */
export async function serveGraphQL(
  service: Service,
  request: IncomingMessage,
  response: ServerResponse,
  search: string,
): Promise<void> {
  const { headers, method = '' } = request;
  const accepted = acceptedBy(headers.accept);
  const caller = new Caller(requestIdOf(headers), headers, service.addressOf(request));
  if (method === 'GET') caller.cachePolicy = UNRESTRICTED;
  caller.replyHeaders['x-request-id'] = caller.requestId;
  service.origins.addCorsHeaders(headers, caller.replyHeaders);
  response.on('close', () => response.writableFinished || caller.leave());

  try {
    if (!accepted.json && !accepted.events && !accepted.defer) {
      throw Rejection.of('NOT_ACCEPTABLE', 'Accept must allow application/json or application/graphql-response+json.');
    }
    const format = method === 'POST' ? bodyFormatOf(headers) : undefined;
    const canMutate = format !== undefined && format !== 'form';
    if (!canMutate) service.origins.guardSimpleRequest(headers);

    const { limits } = service.config;
    let parameters: unknown;
    if (format === undefined) parameters = parametersOfSearch(search, limits);
    else if (format === 'multipart') parameters = await receiveUploads(service, request, response, caller);
    else parameters = parametersOfBody(format, await readBody(request, limits, service.load), search, limits);

    if (Array.isArray(parameters)) {
      const results = await executeBatch(service, parameters, caller);
      return sendJson(response, caller.replyStatus ?? 200, results, caller.replyHeaders, accepted.json);
    }
    const channel = {
      method,
      search: search && `?${search}`,
      deferFormat: accepted.defer,
      canMutate,
      canDefer: accepted.defer !== undefined,
      canSubscribe: accepted.events !== undefined,
      wantsText: accepted.json !== undefined,
    };
    const outcome = await service.execute(readRequest(parameters), channel, caller);

    if (outcome.kind === 'result') sendResult(service, response, outcome, accepted, caller);
    else if (outcome.kind === 'events')
      outcome.start(openEventStream(response, accepted.events ?? 'sse', caller, service.config.subscriptions));
    else {
      const format = accepted.defer ?? '20220824';
      await sendParts(response, outcome.kind === 'parts' ? incrementalOf(outcome, format) : outcome, format, caller);
    }
  } catch (error) {
    const rejection = asRejection(error, service.logger, caller.requestId);
    service.plugins?.didReject(rejection);
    if (response.headersSent) response.destroy();
    // A browser's EventSource cannot read the body of a refusal, so the graphql-sse protocol puts it in the stream.
    else if (!accepted.json && (rejection.status === undefined ? isWellFormed(rejection) : rejection.status === 200))
      sendResult(service, response, { result: resultOfRejection(rejection) }, accepted, caller);
    else sendRejection(response, rejection, caller.replyHeaders, accepted.json);
  }
}

function receiveUploads(
  { config }: Service,
  request: IncomingMessage,
  response: ServerResponse,
  caller: Caller,
): Promise<unknown> {
  requirePreflight(request.headers);
  const multipart = new MultipartRequest(request, config.limits);
  response.on('close', () => multipart.discard());
  caller.uploads = multipart;
  return multipart.operations();
}

function sendResult(
  { config }: Service,
  response: ServerResponse,
  answer: Answer,
  accepted: Accepted,
  caller: Caller,
): void {
  if (accepted.json) {
    const text = answer.text ?? stringifyJson(answer.result);
    if (!caller.cachePolicy)
      return sendJsonText(response, caller.replyStatus ?? 200, text, caller.replyHeaders, accepted.json);
    if (hasErrors(answer)) caller.cachePolicy = UNCACHEABLE;
    return sendCacheable(response, text, accepted.json, caller, config);
  }
  const { result } = answer;
  if (!accepted.events) return sendOnePart(response, result, accepted.defer ?? '20220824', caller);
  const sink = openEventStream(response, accepted.events, caller, config.subscriptions);
  sink.next(result, stringifyJson(result));
  sink.end();
}

const IN_BATCH: Channel = { method: 'POST', isBatched: true, canMutate: true, canDefer: false, canSubscribe: false };

/** The operations of a batch run at the same time, and each succeeds or fails alone. */
async function executeBatch(
  { config, logger, execute, plugins }: Service,
  batch: unknown[],
  caller: Caller,
): Promise<ExecutionResult[]> {
  if (plugins?.allowsBatches === false)
    throw Rejection.of('BAD_REQUEST', 'A plugin has turned batches off. Send each operation by itself.');
  if (batch.length === 0) throw Rejection.of('BAD_REQUEST', 'The batch is empty.');
  if (batch.length > config.limits.batch) {
    throw Rejection.overLimit('BATCH_LIMIT_EXCEEDED', 'The batch has more operations than', config.limits, 'batch');
  }
  // Plugins choose a status for each operation, and the batch has the highest.
  const raiseStatus = (status = 200): void => void (caller.replyStatus = Math.max(caller.replyStatus ?? 200, status));
  return await Promise.all(
    batch.map(readRequest).map(async (request) => {
      const fork = caller.fork();
      try {
        const outcome = (await execute(request, IN_BATCH, fork)) as Outcome & { kind: 'result' };
        raiseStatus(fork.replyStatus);
        return outcome.result;
      } catch (error) {
        const rejection = asRejection(error, logger, caller.requestId);
        plugins?.didReject(rejection);
        raiseStatus(rejection.status);
        return resultOfRejection(rejection);
      }
    }),
  );
}

function resultOfRejection({ errors, extensions }: Rejection): ExecutionResult {
  return { errors, extensions };
}
