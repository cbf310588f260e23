// Causes of a syntax error that the parser's message does not name, and that are hard to see in an editor.
const SLIPS: [sign: RegExp, mend: string][] = [
  [/^\s*```/, 'Remove the Markdown fence (```) around the text.'],
  [/:\u00a0|^ *\u00a0/m, 'Replace the no-break spaces (U+00A0), which come with pasted text, by plain spaces.'],
  [/^\s*\/\//m, 'Start a comment with #, not with //.'],
  [/^ *\t/m, 'Indent with spaces.'],
];

/** How to mend YAML that does not parse. */
export function yamlHint(text: string): string {
  return SLIPS.find(([sign]) => sign.test(text))?.[1] ?? 'Correct the YAML at this place.';
}
