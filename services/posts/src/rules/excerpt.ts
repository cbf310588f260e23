import { plainTextOf } from './plain-text.js';

const MAX_CHARACTERS = 200;

/** The start of a body as plain text. It is cut between words, unless that would lose more than half of it. */
export function excerptOf(body: string): string {
  const enough = 2 * MAX_CHARACTERS + 1;
  const line = plainTextOf(body, enough);
  const characters = [...line.slice(0, enough)];
  if (characters.length <= MAX_CHARACTERS) return line;

  const lastSpace = characters.lastIndexOf(' ', MAX_CHARACTERS - 1);
  return `${characters.slice(0, lastSpace > MAX_CHARACTERS / 2 ? lastSpace : MAX_CHARACTERS - 1).join('')}…`;
}
