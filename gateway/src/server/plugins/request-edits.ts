import { validateHeaderName, validateHeaderValue, type IncomingHttpHeaders } from 'node:http';
import { HeaderMap } from '@apollo/server';

export function headerMapOf(headers: IncomingHttpHeaders): HeaderMap {
  return new HeaderMap(Object.entries(headers).map(([name, value]) => [name, textOf(value)]));
}

/** The headers as plugins have left them. If they changed none, it is `received` itself. */
export function editedHeaders(received: IncomingHttpHeaders, edited: Iterable<[string, string]>): IncomingHttpHeaders {
  // A plugin may give a number, and only text is forwarded.
  const entries = [...edited].map(([name, value]) => [name.toLowerCase(), String(value)] as const);
  const changed = entries.filter(([name, value]) => !Object.hasOwn(received, name) || value !== textOf(received[name]));
  if (changed.length === 0 && entries.length === Object.keys(received).length) return received;

  for (const [name, value] of changed) {
    validateHeaderName(name);
    validateHeaderValue(name, value);
  }
  const headers: IncomingHttpHeaders = Object.fromEntries(entries);
  // A header that `Connection` names is not forwarded, and a client must not be able to drop a plugin's that way.
  headers.connection &&= headers.connection
    .split(',')
    .filter((name) => !changed.some(([each]) => each === name.trim().toLowerCase()))
    .join(',');
  return headers;
}

function textOf(value: IncomingHttpHeaders[string]): string {
  return Array.isArray(value) ? value.join(', ') : (value ?? '');
}
