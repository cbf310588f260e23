import { Readable } from 'node:stream';
import type { MultipartBody } from '../../uploads/forward.js';
import { UploadFault } from '../../uploads/upload.js';
import { Attempt, type Reply } from './attempt.js';
import type { Listener, Replica, Route } from './call.js';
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
  const replicas = route.replicasToTry();
  const { uploadTimeoutMs, maxReplyBytes } = route.settings;
  const deadline = setTimeout(
    () => end(new Fault('SUBGRAPH_TIMEOUT', `no reply in ${uploadTimeoutMs} ms`)),
    uploadTimeoutMs,
  );
  let attempt: Attempt;
  let hasBegun = false;
  let isOver = false;

  // A failed attempt destroys its body, which must leave `chunks` whole if none was read.
  async function* lend(): AsyncGenerator<Buffer> {
    hasBegun = true;
    yield* chunks;
  }

  function send({ origin, path }: Replica): void {
    const body = Readable.from(lend(), { objectMode: false });
    body.on('error', (error) => error instanceof UploadFault && end(new Fault(error.code, error.message)));
    attempt = new Attempt(maxReplyBytes, (outcome) => {
      const next = outcome instanceof Fault && !outcome.wasSent && !hasBegun && replicas.shift();
      if (next) send(next);
      else end(outcome);
    });
    route.slowDispatcher.dispatch({ origin, path, method: 'POST', headers, body }, attempt);
  }

  function end(outcome: Reply | Fault): void {
    if (isOver) return;
    isOver = true;
    clearTimeout(deadline);
    attempt.abandon();
    listener(outcome);
  }

  headers.push('content-type', contentType, 'apollo-require-preflight', 'true');
  send(replicas.shift() as Replica);
}
