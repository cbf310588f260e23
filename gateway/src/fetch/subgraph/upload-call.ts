import { Readable } from 'node:stream';
import type { MultipartBody } from '../../uploads/forward.js';
import { UploadFault } from '../../uploads/upload.js';
import { Attempt, type Reply } from './attempt.js';
import type { Listener, Route } from './call.js';
import { Fault } from './fault.js';

/**
 * Streams a mutation with files to a subgraph. It goes at the client's pace and fails by the client's faults, so it
 * has a deadline of its own and never counts against a breaker.
 */
export function sendUpload(
  route: Route,
  headers: string[],
  { contentType, chunks }: MultipartBody,
  listener: Listener,
): void {
  const replica = route.anyReplica();
  const { uploadTimeoutMs, maxReplyBytes } = route.settings;
  const body = Readable.from(chunks, { objectMode: false });
  const attempt = new Attempt(maxReplyBytes, end);
  const deadline = setTimeout(
    () => end(new Fault('SUBGRAPH_TIMEOUT', `no reply in ${uploadTimeoutMs} ms`)),
    uploadTimeoutMs,
  );
  let isOver = false;

  function end(outcome: Reply | Fault): void {
    if (isOver) return;
    isOver = true;
    clearTimeout(deadline);
    attempt.abandon();
    listener(outcome);
  }

  body.on('error', (error) => error instanceof UploadFault && end(new Fault(error.code, error.message)));
  headers.push('content-type', contentType, 'apollo-require-preflight', 'true');
  route.slowDispatcher.dispatch({ origin: replica.origin, path: replica.path, method: 'POST', headers, body }, attempt);
}
