import { randomUUID } from 'node:crypto';
import { on } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { Busboy, type BusboyFileStream, type BusboyHeaders, type BusboyInstance } from '@fastify/busboy';
import type { Limits } from '../../config/schema.js';
import { isRecord, parseJson } from '../../json.js';
import { RequestError } from '../../request/errors.js';
import { UploadError, type IncomingFile, type Uploads } from '../../request/uploads.js';
import { checkValueCount } from './read-request.js';

type Part =
  | { readonly name: string; readonly text: string; readonly isCut: boolean }
  | { readonly name: string; readonly file: IncomingFile };

const SPEC = 'the GraphQL multipart request spec';

/** Reads a multipart request as far as its `operations` and `map`. The files are read only as subgraphs take them. */
export class MultipartRequest implements Uploads {
  readonly mark = `upload:${randomUUID()}:`;
  readonly #parser: BusboyInstance;
  readonly #parts: AsyncIterator<Part[]>;
  readonly #expected = new Set<string>();
  /** Files that arrived before a subgraph asked for them, which are held in memory within the limits. */
  readonly #early = new Map<string, IncomingFile>();
  #current: BusboyFileStream | undefined;

  constructor(
    private readonly request: IncomingMessage,
    private readonly limits: Limits,
  ) {
    try {
      const bounds = { fieldSize: limits.bodyBytes, fields: 2, fileSize: limits.uploadBytes, files: limits.uploads };
      this.#parser = new Busboy({ headers: request.headers as BusboyHeaders, limits: bounds });
    } catch {
      throw RequestError.of('BAD_REQUEST', 'The multipart Content-Type has no boundary.');
    }
    const parser = this.#parser;
    this.#parts = on(parser, 'part');
    parser.on('field', (name, text, _isNameCut, isCut) => parser.emit('part', { name, text, isCut }));
    parser.on('file', (name, stream, filename, _encoding, mimeType) => {
      this.#current = stream.on('error', () => {});
      parser.emit('part', { name, file: { filename, mimeType, content: this.#contentOf(stream) } });
    });
    parser.on('finish', () => parser.emit('part')).on('error', (error) => this.#current?.destroy(error as Error));
    request.on('error', (error) => parser.emit('error', error)).pipe(parser);
  }

  /** The GraphQL request, with a mark in each place that the `map` gives a file. */
  async operations(): Promise<unknown> {
    const operations = await this.#json('operations');
    const map = await this.#json('map');
    if (!isRecord(operations) || !isRecord(map))
      throw RequestError.of('BAD_REQUEST', '"operations" and "map" must each be one JSON object.');
    if (Object.keys(map).length > this.limits.uploads) {
      throw RequestError.overLimit('TOO_MANY_UPLOADS', 'The request has more files than', this.limits, 'uploads');
    }
    for (const [name, paths] of Object.entries(map)) {
      this.#expected.add(name);
      for (const path of [paths].flat()) putAt(operations, String(path), this.mark + name);
    }
    return operations;
  }

  async take(name: string): Promise<IncomingFile> {
    if (!this.#expected.delete(name))
      throw new UploadError(
        'UPLOAD_INCOMPLETE',
        `The file "${name}" can go to one root field only. Send it once for each.`,
      );
    for (;;) {
      const early = this.#early.get(name);
      if (early) return early;
      const part = await this.#next();
      if (!part) throw new UploadError('UPLOAD_INCOMPLETE', `The request ended without the file "${name}".`);
      if (!('file' in part)) continue;
      if (part.name === name) return part.file;
      this.#early.set(part.name, {
        ...part.file,
        content: Readable.from(await Readable.from(part.file.content).toArray()),
      });
    }
  }

  /** Throws away what no subgraph took, so that the client can finish sending and read its response. */
  discard(): void {
    this.request.unpipe().resume();
    this.#current?.destroy();
  }

  async *#contentOf(stream: BusboyFileStream): AsyncGenerator<Buffer> {
    const tooLarge = new UploadError(
      'UPLOAD_TOO_LARGE',
      `A file has more bytes than the limit of ${this.limits.uploadBytes} (limits.uploadBytes).`,
    );
    stream.on('limit', () => stream.destroy(tooLarge));
    try {
      if (!stream.truncated) yield* stream as AsyncIterable<Buffer>;
    } catch {
      if (!stream.truncated) throw new UploadError('UPLOAD_INCOMPLETE', 'A file was cut off.');
    }
    if (stream.truncated) throw tooLarge;
  }

  #next(): Promise<Part | undefined> {
    return this.#parts.next().then(
      ({ value }) => (value as Part[] | undefined)?.[0],
      () => undefined,
    );
  }

  async #json(name: string): Promise<unknown> {
    const part = await this.#next();
    if (part?.name !== name || 'file' in part)
      throw RequestError.of('BAD_REQUEST', `The field "${name}" is missing or out of order; see ${SPEC}.`);
    if (part.isCut)
      throw RequestError.overLimit('BODY_TOO_LARGE', `"${name}" has more bytes than`, this.limits, 'bodyBytes');
    checkValueCount(part.text, this.limits);
    try {
      return parseJson(part.text);
    } catch {
      throw RequestError.of('BAD_REQUEST', `"${name}" is not valid JSON.`);
    }
  }
}

/** Only a null that is already in the variables may be replaced, so a path can neither add keys nor reach a prototype. */
function putAt(operations: Record<string, unknown>, path: string, mark: string): void {
  const keys = path.split('.');
  const last = keys.pop() as string;
  const own = (value: unknown, key: string): unknown =>
    typeof value === 'object' && value !== null && Object.hasOwn(value, key) ? Reflect.get(value, key) : undefined;
  const holder = keys.reduce(own, operations);
  if (keys[0] !== 'variables' || own(holder, last) !== null) {
    throw RequestError.of(
      'BAD_REQUEST',
      `"map" names ${JSON.stringify(path.slice(0, 100))}, which is not a null in the variables; see ${SPEC}.`,
    );
  }
  Object.defineProperty(holder, last, { value: mark });
}
