import { randomUUID } from 'node:crypto';
import { parseJson, stringifyJson } from '../json/exact.js';
import type { Uploads } from './upload.js';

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
