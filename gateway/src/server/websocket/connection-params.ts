import { validateHeaderName, validateHeaderValue, type IncomingHttpHeaders } from 'node:http';
import type { Logger } from '@braid/runtime';
import type { GatewayConfig } from '../../config/schema.js';
import { isRecord, type JsonRecord } from '../../json.js';
import { patternOf } from '../../subgraph/header-rules.js';

/** Gives the headers of a WebSocket's operations, from those of its upgrade request and its `connectionParams`. */
export type ConnectionParamsReader = (upgrade: IncomingHttpHeaders, params: JsonRecord) => IncomingHttpHeaders;

// Clients choose the names, so they must not be able to fill the log or the memory with them.
const MAX_NAMES_LOGGED = 100;
const MAX_NAME_LENGTH = 100;

/**
 * A browser cannot set headers on a WebSocket, so clients put them in `connectionParams`, at its top or under
 * `headers`. No proxy can strip them there, so only the token and the names that the operator lists are taken. None
 * but the token replaces a header of the upgrade request, which a proxy may have set.
 */
export function connectionParamsReader(config: GatewayConfig, logger: Logger): ConnectionParamsReader {
  const allowed = patternOf(config.headers.fromConnectionParams);
  const logged = new Set<string>();

  function logIgnored(header: string): void {
    if (logged.has(header) || logged.size >= MAX_NAMES_LOGGED) return;
    logged.add(header);
    logger.warn({ header }, 'ignoring a header in connectionParams that headers.fromConnectionParams does not list');
  }

  return (upgrade, { headers, token, authToken = token, ...top }) => {
    const bearer =
      typeof authToken === 'string' ? { authorization: authToken.replace(/^(bearer +)?/i, 'Bearer ') } : {};
    const taken: [string, string][] = [];
    for (const [key, value] of Object.entries({ ...bearer, ...top, ...(isRecord(headers) ? headers : {}) })) {
      const name = key.toLowerCase();
      if (typeof value !== 'string' || !isHeader(name, value)) continue;
      if (name !== 'authorization' && !allowed?.test(name)) logIgnored(name.slice(0, MAX_NAME_LENGTH));
      else if (name === 'authorization' || !(name in upgrade)) taken.push([name, value]);
    }
    return { ...upgrade, ...Object.fromEntries(taken) };
  };
}

function isHeader(name: string, value: string): boolean {
  try {
    validateHeaderName(name);
    validateHeaderValue(name, value);
    return value !== '';
  } catch {
    return false;
  }
}
