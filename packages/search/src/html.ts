import { decodeHTML } from 'entities';

// No pattern reads past the next opening of its own kind, so text that never closes one still takes linear time.
const COMMENT = /<!--(?:(?!<!--)[^])*?-->/g;
const SCRIPT = /<(script|style)\b(?:(?!<\1\b)[^])*?<\/\1\s*>/gi;
const TAG = /<\/?([a-z][a-z0-9-]*(?::[a-z]+)?)(?:\s(?:"[^"<]*"|'[^'<]*'|[^<>"'])*|\/)?>/gi;
// The readings above Japanese text would otherwise split the words that they annotate.
const RUBY_READING = /<(r[pt])>[^<]*<\/\1>/gi;

/** These can stand inside a word. Any other tag ends one. */
const INLINE = new Set('a abbr b code del em font i ins mark rb ruby s small span strong u wbr'.split(' '));

/**
 * The text that a reader of `html` sees. A body may as well be plain text or Markdown, so only what is well formed
 * counts as markup: an HTML parser would swallow all that follows "a<b".
 */
export function visibleText(html: string): string {
  const text = html
    .replace(COMMENT, ' ')
    .replace(SCRIPT, ' ')
    .replace(RUBY_READING, '')
    .replace(TAG, (_, name: string) => (INLINE.has(name.toLowerCase()) ? '' : ' '));
  return text.replace(/&#?\w+;/g, (reference) => decodeHTML(reference));
}
