import { parse, print, type DocumentNode } from 'graphql';

/** Apollo Server keeps documents between requests, so the text that each came from is parsed again only once. */
const asParsed = new WeakMap<DocumentNode, { readonly source: string; readonly values: readonly unknown[] }>();

/**
 * The text of the document that is to run. Apollo's gateway runs the parsed document, which a plugin may replace or
 * edit in place. An untouched one keeps its text, and so the lines and columns of its errors.
 */
export function textToRun(document: DocumentNode, source: string): string {
  let parsed = asParsed.get(document);
  // No hook comes between Apollo Server's parser and the first chance to edit, so the original must be made anew.
  if (parsed?.source !== source) {
    parsed = { source, values: flatten(parse(source, { noLocation: true }), []) };
    asParsed.set(document, parsed);
  }
  const { values } = parsed;
  const now = flatten(document, []);
  return values.length === now.length && values.every((value, at) => value === now[at]) ? source : print(document);
}

/** Comparing two of these lists takes a fraction of the time of printing a document. */
function flatten(node: unknown, values: unknown[]): unknown[] {
  if (typeof node !== 'object' || node === null) {
    values.push(node);
  } else if (Array.isArray(node)) {
    values.push(node.length);
    for (const item of node) flatten(item, values);
  } else {
    for (const key in node) if (key !== 'loc') flatten((node as Record<string, unknown>)[key], values);
  }
  return values;
}
