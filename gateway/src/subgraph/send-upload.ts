import { randomUUID } from 'node:crypto';
import { Readable } from 'node:stream';
import { parseJson, stringifyJson } from '../json.js';
import { UploadError, type Uploads } from '../request/uploads.js';
import { afterRedirect, Attempt, type CallTarget, type Listener, type Replica, type SubgraphResponse } from './call.js';
import { SubgraphError } from './subgraph-error.js';

/**
 * Streams a mutation with files to a subgraph. It goes at the client's pace and can fail because of the client, so it
 * has a deadline of its own and never counts against a breaker.
 */
export function sendUpload(
  target: CallTarget,
  headers: string[],
  { contentType, chunks }: MultipartBody,
  listener: Listener,
): void {
  const replicas = target.replicasToTry();
  const { uploadTimeoutMs, maxReplyBytes } = target.settings;
  const deadline = setTimeout(
    () => end(new SubgraphError('SUBGRAPH_TIMEOUT', `no response in ${uploadTimeoutMs} ms`)),
    uploadTimeoutMs,
  );
  let attempt: Attempt;
  let hasBegun = false;
  let isOver = false;
  /** The reads of the body so far. They are kept only while a redirect may ask for it again. */
  let kept: Promise<IteratorResult<Buffer>>[] | undefined;

  // An attempt that ends early destroys its body, which must leave `chunks` whole for the next attempt.
  async function* lend(): AsyncGenerator<Buffer> {
    hasBegun = true;
    for (let at = 0; ; at++) {
      const read = await (kept ? (kept[at] ??= chunks.next()) : chunks.next());
      if (read.done) return;
      yield read.value;
    }
  }

  function send(replica: Replica, path = replica.path, redirects = 0): void {
    if (!replica.isPathKnown) kept ??= [];
    const body = Readable.from(lend(), { objectMode: false });
    body.on('error', (error) => error instanceof UploadError && end(new SubgraphError(error.code, error.message)));
    attempt = new Attempt(maxReplyBytes, (outcome) => {
      const next = afterRedirect(replica, path, redirects, outcome);
      if (typeof next === 'string') {
        if (kept) return send(replica, next, redirects + 1);
        return end(new SubgraphError('SUBGRAPH_UNAVAILABLE', 'it began to redirect after the files had been sent'));
      }
      const other = next instanceof SubgraphError && !next.wasSent && !hasBegun && replicas.shift();
      if (other) send(other);
      else end(next);
    });
    target.slowDispatcher.dispatch({ origin: replica.origin, path, method: 'POST', headers, body }, attempt);
  }

  function end(outcome: SubgraphResponse | SubgraphError): void {
    if (isOver) return;
    isOver = true;
    clearTimeout(deadline);
    attempt.abandon();
    if (hasBegun) chunks.return(undefined).catch(() => {});
    listener(outcome);
  }

  headers.push('content-type', contentType, 'apollo-require-preflight', 'true');
  send(replicas.shift() as Replica);
}

export interface MultipartBody {
  readonly contentType: string;
  /** It throws before the closing boundary if a file fails, so the subgraph never sees a short file as whole. */
  readonly chunks: AsyncGenerator<Buffer>;
}

/** Turns a JSON request that has files in its variables into a multipart request that streams them. */
export function multipartBody(json: string, uploads: Uploads): MultipartBody {
  const paths = new Map<string, string[]>();
  const takeOutMarks = (holder: Record<string, unknown>, above: string): void => {
    for (const [key, value] of Object.entries(holder)) {
      if (typeof value === 'object' && value !== null) takeOutMarks(value as typeof holder, `${above}${key}.`);
      if (typeof value !== 'string' || !value.startsWith(uploads.mark)) continue;
      const name = value.slice(uploads.mark.length);
      paths.set(name, [...(paths.get(name) ?? []), above + key]);
      Object.defineProperty(holder, key, { value: null });
    }
  };
  const operations = parseJson(json) as Record<string, unknown>;
  takeOutMarks(operations, '');

  const boundary = randomUUID();
  const head = (name: string | number): string => `--${boundary}\r\nContent-Disposition: form-data; name="${name}"`;
  async function* chunks(): AsyncGenerator<Buffer> {
    const map = JSON.stringify({ ...[...paths.values()] });
    yield Buffer.from(`${head('operations')}\r\n\r\n${stringifyJson(operations)}\r\n${head('map')}\r\n\r\n${map}\r\n`);
    for (const [at, name] of [...paths.keys()].entries()) {
      const { filename, mimeType, content } = await uploads.take(name);
      yield Buffer.from(
        `${head(at)}; filename="${inHeader(filename || 'file')}"\r\nContent-Type: ${inHeader(mimeType)}\r\n\r\n`,
      );
      yield* content;
      yield Buffer.from('\r\n');
    }
    yield Buffer.from(`--${boundary}--\r\n`);
  }
  return { contentType: `multipart/form-data; boundary=${boundary}`, chunks: chunks() };
}

/** As browsers escape a file's name. */
function inHeader(text: string): string {
  return text.replace(/["\\\r\n]/g, encodeURIComponent);
}
