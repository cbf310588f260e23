import { highlightCode, styleTags, tagHighlighter, tags } from '@lezer/highlight';
import { graphqlLanguage } from 'cm6-graphql';

export interface Token {
  readonly text: string;
  /** A kind from `TOKEN_KINDS`, or empty for plain text. */
  readonly kind: string;
}

export type Line = readonly Token[];

/** Each kind has a CSS class and a `--code-KIND` colour, which the editor shares. */
export const TOKEN_KINDS = [
  { tag: tags.keyword, class: 'keyword' },
  { tag: tags.modifier, class: 'directive' },
  { tag: tags.propertyName, class: 'field' },
  { tag: [tags.attributeName, tags.variableName], class: 'argument' },
  { tag: tags.atom, class: 'type' },
  { tag: tags.string, class: 'string' },
  { tag: [tags.number, tags.bool, tags.null, tags.special(tags.name)], class: 'value' },
  { tag: tags.comment, class: 'comment' },
  { tag: tags.punctuation, class: 'punctuation' },
];

// Each token becomes an element, so a longer text would freeze the page.
const MAX_HIGHLIGHTED_LENGTH = 300_000;
const JSON_TOKEN = /("(?:[^"\\]|\\.)*")(?=(:)?)|([\w.+-]+)|[^"\w.+-]+/g;

// The library colours every name in a schema as a type, and descriptions as values.
const parser = graphqlLanguage.parser.configure({
  props: [
    styleTags({
      Name: tags.atom,
      'FieldDefinition/Name': tags.propertyName,
      'InputValueDefinition/Name': tags.attributeName,
      'Description!': tags.comment,
    }),
  ],
});
const highlighter = tagHighlighter(TOKEN_KINDS);

export function tokenizeGraphQL(text: string): Line[] {
  if (text.length > MAX_HIGHLIGHTED_LENGTH) return plainLines(text);
  const lines: Token[][] = [[]];
  highlightCode(
    text,
    parser.parse(text),
    highlighter,
    (part, kinds) => lines.at(-1)!.push({ text: part, kind: kinds }),
    () => lines.push([]),
  );
  return lines;
}

/** Expects the output of `JSON.stringify`, in which no token spans lines. */
export function tokenizeJson(text: string): Line[] {
  if (text.length > MAX_HIGHLIGHTED_LENGTH) return plainLines(text);
  return text.split('\n').map((line) =>
    [...line.matchAll(JSON_TOKEN)].map(([part, string, colon, value]) => ({
      text: part,
      kind: colon ? 'field' : string ? 'string' : value ? 'value' : 'punctuation',
    })),
  );
}

function plainLines(text: string): Line[] {
  return text.split('\n').map((line) => [{ text: line, kind: '' }]);
}
