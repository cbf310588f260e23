import { unescape } from 'node:querystring';

/** Splits `http://user:password@host/` into a URL that may be logged, and the `Authorization` that it stands for. */
export function splitCredentials(text: string | URL): { url: URL; authorization: string | undefined } {
  const url = new URL(text);
  if (url.username === '' && url.password === '') return { url, authorization: undefined };
  const pair = `${unescape(url.username)}:${unescape(url.password)}`;
  url.username = url.password = '';
  return { url, authorization: `Basic ${Buffer.from(pair).toString('base64')}` };
}
