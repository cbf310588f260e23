import type { Limits } from '../config/schema.js';
import { Rejection } from '../errors/rejection.js';

/** Room for what a request, or a batch of them, has around its variables. */
const OTHER_VALUES = 1000;
const [QUOTE, BACKSLASH, COMMA, BRACKET, BRACE] = Buffer.from('"\\,[{');

/** Refuses a client's JSON that has too many values, before `JSON.parse` spends half a second on it. */
export function refuseBulk(json: string, limits: Limits): void {
  const most = limits.variableValues + OTHER_VALUES;
  if (json.length <= most) return;

  // There are no fewer values than either count.
  let commas = 0;
  let openings = 0;
  for (let at = 0; at < json.length; at++) {
    const code = json.charCodeAt(at);
    if (code === QUOTE) at = endOfString(json, at);
    else if (code === COMMA ? ++commas > most : (code === BRACKET || code === BRACE) && ++openings > most)
      throw Rejection.overLimit('MAX_VARIABLES_LIMIT', 'The request holds more values than', limits, 'variableValues');
  }
}

/** The place of the next quote that no backslash escapes. */
function endOfString(json: string, opening: number): number {
  for (let at = json.indexOf('"', opening + 1); at !== -1; at = json.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (json.charCodeAt(at - backslashes - 1) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return json.length;
}
