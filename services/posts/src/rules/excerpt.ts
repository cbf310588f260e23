const MOST_CHARACTERS = 200;

/** The start of a body on one line. It is cut between words, unless that would lose more than half of it. */
export function excerptOf(body: string): string {
  const line = body.trim().replace(/\s+/g, ' ');
  const characters = [...line.slice(0, 2 * MOST_CHARACTERS + 1)];
  if (characters.length <= MOST_CHARACTERS) return line;

  const lastSpace = characters.lastIndexOf(' ', MOST_CHARACTERS - 1);
  return `${characters.slice(0, lastSpace > MOST_CHARACTERS / 2 ? lastSpace : MOST_CHARACTERS - 1).join('')}…`;
}
