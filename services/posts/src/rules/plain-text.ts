import { Parser } from 'htmlparser2';
import MarkdownIt from 'markdown-it';

/** Nested brackets are scanned once for each level, and the default allows 100. */
const OPTIONS = { html: true, maxNesting: 20 };

// Indentation is not taken for code, since the HTML in a WordPress body is often indented.
// The table rule pads every row to the width of its header, so a few kilobytes would make a million cells.
const createMarkdown = () => new MarkdownIt(OPTIONS).disable(['code', 'table']);
const blocksOnly = createMarkdown().disable('inline');
const markdown = createMarkdown();
// A URL is not prose, and one long definition that is used many times would fill the memory.
Object.assign(markdown.renderer.rules, { link_open: () => '', link_close: () => '', image: () => ' ' });

/** How much markup is read in search of prose. Both parsers are slow on thousands of tags that are never closed. */
const MAX_MARKUP_CHARACTERS = 20_000;
/** Each block quote may scan all the lines after it. So a line counts once for every quote that it is in. */
const MAX_LINES = 300;
/** A WordPress body may open with hundreds of lines of HTML, so such a line counts for less until a quote opens. */
const WEIGHT_OF_HTML_LINE = 0.1;
const MAX_DEFINITION_CHARACTERS = 1_000;

const EMBEDDED_FILE = /(?<=;base64,)[\w+/=]+/g;
const LINK_DEFINITION = /^[ \t]*\[([^[\]\n]{1,999})\]:\s*\S+(?:[ \t]+["'(].*)?[ \t]*$/gm;
const QUOTE_AND_LIST_MARKERS = /^[->+*\d.) \t]*/;
const DELIMITER_ROW = /^(?=.*\|)(?=.*-)[-:| \t]+$/gm;

/** Elements whose content is not part of the prose. */
const SKIPPED = new Set('script style template noscript iframe object video audio svg figcaption rt rp'.split(' '));
/** Elements that can lie inside a word. Any other stands for a space. */
const INLINE = new Set(
  'a abbr b bdi bdo big cite code del dfn em font i ins kbd mark q ruby s samp small span strike strong sub sup time tt u var wbr'.split(
    ' ',
  ),
);

/** Stands for "[" in code, so that code is never taken for a shortcode. No text from the parsers holds it. */
const BRACKET_IN_CODE = '\0';

/** The shortcodes of WordPress itself. What they enclose is a URL or a caption, and goes with them. */
const MEDIA = 'audio|caption|embed|gallery|playlist|video|wp_caption';
const ENCLOSING_MEDIA = new RegExp(String.raw`\[(${MEDIA})(?: [^[\]]*)?\][^[]*\[/\1\]`, 'g');
const BRACKETED = /\[(\/?)([a-z][\w-]*)((?: [^[\]]*)?)\]/gi;
const MEDIA_OR_PLUGIN_NAME = new RegExp(`^(?:${MEDIA})$|_`);

/**
 * The prose of a body on one line, without Markdown, HTML or WordPress shortcodes. A long body is read only until it has
 * given `enough` characters.
 */
export function plainTextOf(body: string, enough: number): string {
  let text = '';
  let skipping = 0;
  let inCode = 0;
  const cross = (element: string, step: 1 | -1) => {
    if (SKIPPED.has(element)) skipping += step;
    else if (!INLINE.has(element) && skipping === 0) text += ' ';
    if (element === 'code') inCode += step;
  };
  const html = new Parser({
    onopentagname: (element) => cross(element, 1),
    onclosetag: (element) => cross(element, -1),
    ontext(part) {
      if (skipping === 0) text += inCode > 0 ? part.replaceAll('[', BRACKET_IN_CODE) : part;
    },
  });

  // Doubling the length at which the text is looked at keeps the time linear when a body is mostly shortcodes.
  let nextLook = 2 * enough;
  for (const part of htmlOf(body)) {
    html.write(part);
    if (text.length < nextLook) continue;
    if (withoutShortcodes(text, body).length >= enough) break;
    nextLook = 2 * text.length;
  }
  html.end();
  return withoutShortcodes(text, body).replaceAll(BRACKET_IN_CODE, '[');
}

/** Renders the start of a body, a block at a time. A link may be defined at the very end, so all of it is searched. */
function* htmlOf(body: string): Generator<string> {
  const references: Record<string, { href: string }> = {};
  const source = body.replace(EMBEDDED_FILE, '').replace(LINK_DEFINITION, (definition, label: string) => {
    references[markdown.utils.normalizeReference(label)] = { href: '' };
    return definition.length > MAX_DEFINITION_CHARACTERS ? '' : definition;
  });
  for (const token of blocksOnly.parse(startOf(source), { references })) {
    yield token.type === 'inline'
      ? markdown.renderInline(withoutTable(token.content), { references })
      : markdown.renderer.render([token], markdown.options, { references });
  }
}

function startOf(source: string): string {
  const start = source.trimStart().slice(0, MAX_MARKUP_CHARACTERS);
  let lines = 0;
  let hasQuote = false;
  for (const { 0: line, index } of start.matchAll(/[^ \t\r\n][^\r\n]*/g)) {
    const quoteDepth = QUOTE_AND_LIST_MARKERS.exec(line)![0].split('>').length - 1;
    hasQuote ||= quoteDepth > 0;
    lines += !hasQuote && line.startsWith('<') ? WEIGHT_OF_HTML_LINE : Math.max(quoteDepth, 1);
    if (lines > MAX_LINES) return start.slice(0, index);
  }
  return start;
}

/** A table arrives as a paragraph. In any other paragraph, a pipe is prose. */
function withoutTable(paragraph: string): string {
  const rows = paragraph.replace(DELIMITER_ROW, '');
  return rows === paragraph ? paragraph : rows.replace(/\\?\|/g, (pipe) => (pipe === '|' ? ' ' : '|'));
}

/** Any plugin can name a shortcode, so one is told from "[sic]" by its attributes, its closing tag or its name. */
function withoutShortcodes(text: string, body: string): string {
  const closed = new Set(body.match(/(?<=\[\/)[\w-]+(?=\])/g));
  const isShortcode = (name: string, rest: string) =>
    closed.has(name) || MEDIA_OR_PLUGIN_NAME.test(name) || /\w=\S|^ https?:|\/$/.test(rest);
  return text
    .replace(/\s+/g, ' ')
    .replace(ENCLOSING_MEDIA, ' ')
    .replace(BRACKETED, (whole, _slash, name: string, rest: string) => (isShortcode(name, rest) ? ' ' : whole))
    .replace(/ +/g, ' ')
    .trim();
}
