import { acceptCompletion, autocompletion, closeBrackets, closeBracketsKeymap } from '@codemirror/autocomplete';
import { defaultKeymap, history, historyKeymap } from '@codemirror/commands';
import { bracketMatching, HighlightStyle, indentOnInput, syntaxHighlighting } from '@codemirror/language';
import { forEachDiagnostic, linter, lintKeymap } from '@codemirror/lint';
import type { EditorState } from '@codemirror/state';
import { EditorView, keymap, lineNumbers, placeholder } from '@codemirror/view';
import { graphql, updateSchema } from 'cm6-graphql';
import type { GraphQLSchema } from 'graphql';
import { useEffect, useRef, useState, type ReactNode } from 'react';
import { TOKEN_KINDS } from './tokens.js';

interface Props {
  readonly initialText: string;
  /** Without it, the editor only highlights. */
  readonly schema: GraphQLSchema | undefined;
  onChange(text: string): void;
}

const MAX_LISTED_PROBLEMS = 3;

// The linter's own underline is a data: image, which the Content-Security-Policy blocks.
const underline = (color: string) => ({ backgroundImage: 'none', textDecoration: `underline wavy var(${color})` });

const theme = EditorView.theme({
  '&': { height: '100%' },
  '&.cm-focused': { outline: 'none' },
  '.cm-scroller': { font: '12.5px/1.55 var(--mono)' },
  '.cm-content': { padding: '8px 0', caretColor: 'var(--text)' },
  '.cm-gutters': { border: 'none', backgroundColor: 'var(--sunken)', color: 'var(--muted)' },
  '.cm-placeholder': { color: 'var(--muted)' },
  '.cm-tooltip, .cm-panels': {
    border: '1px solid var(--line)',
    borderRadius: '6px',
    backgroundColor: 'var(--surface)',
    color: 'var(--text)',
    boxShadow: 'var(--shadow)',
  },
  '.cm-tooltip.cm-tooltip-autocomplete > ul': { font: '12.5px/1.55 var(--mono)' },
  '.cm-tooltip.cm-tooltip-autocomplete > ul > li': { padding: '3px 10px' },
  '.cm-tooltip.cm-tooltip-autocomplete > ul > li[aria-selected]': {
    backgroundColor: 'var(--accent)',
    color: 'var(--surface)',
  },
  '.cm-lintRange-error': underline('--breaking'),
  '.cm-lintRange-warning': underline('--dangerous'),
  '.cm-lintRange-info, .cm-lintRange-hint': underline('--muted'),
});

// When typing replaces coloured text, Chromium copies the colour into a style attribute, which the policy blocks with a
// logged error. So the editor makes that change itself.
const replaceSelection = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    const { from, to } = view.state.selection.main;
    if (inputType !== 'insertText' || !data || from === to) return false;
    const insert = () =>
      view.state.update(view.state.replaceSelection(data), { userEvent: 'input.type', scrollIntoView: true });
    const isHandled = view.state.facet(EditorView.inputHandler).some((handle) => handle(view, from, to, data, insert));
    if (!isHandled) view.dispatch(insert());
    return true;
  },
});

const EXTENSIONS = [
  theme,
  replaceSelection,
  syntaxHighlighting(
    HighlightStyle.define(TOKEN_KINDS.map((kind) => ({ tag: kind.tag, color: `var(--code-${kind.class})` }))),
  ),
  lineNumbers(),
  history(),
  indentOnInput(),
  bracketMatching(),
  closeBrackets(),
  autocompletion({ icons: false }),
  placeholder('Write or paste an operation.'),
  linter(null, { delay: 300, markerFilter: (found, { doc }) => (doc.toString().trim() ? [...found] : []) }),
  keymap.of([
    // The page plans on this key, so the editor must not also add a line.
    { key: 'Mod-Enter', run: () => true },
    // Tab never indents: with no completion open, it moves the focus on.
    { key: 'Tab', run: acceptCompletion },
    ...closeBracketsKeymap,
    ...defaultKeymap,
    ...historyKeymap,
    ...lintKeymap,
  ]),
  EditorView.contentAttributes.of({ 'aria-label': 'Operation' }),
  graphql(),
];

/** An editor for operations, with completion and validation. */
export function Editor({ initialText, schema, onChange }: Props): ReactNode {
  const host = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>();
  const latestOnChange = useRef(onChange);
  latestOnChange.current = onChange;
  const [problems, setProblems] = useState<string[]>([]);

  useEffect(() => {
    // In a document, CodeMirror adds a <style> element, which the Content-Security-Policy blocks. In a shadow root it
    // uses a constructed style sheet, which the policy allows.
    const root = host.current!.shadowRoot ?? host.current!.attachShadow({ mode: 'open' });
    const listener = EditorView.updateListener.of(({ docChanged, transactions, state }) => {
      if (docChanged) latestOnChange.current(state.doc.toString());
      if (transactions.length > 0) setProblems(problemsIn(state));
    });
    const editor = new EditorView({ root, parent: root, doc: initialText, extensions: [EXTENSIONS, listener] });
    view.current = editor;
    return () => editor.destroy();
  }, []);
  useEffect(() => updateSchema(view.current!, schema), [schema]);

  return (
    <>
      <div className="code-editor" ref={host} />
      <ul className="problems" aria-label="Problems" aria-live="polite">
        {problems.slice(0, MAX_LISTED_PROBLEMS).map((problem, at) => (
          <li key={at}>{problem}</li>
        ))}
        {problems.length > MAX_LISTED_PROBLEMS && <li>and {problems.length - MAX_LISTED_PROBLEMS} more</li>}
      </ul>
    </>
  );
}

function problemsIn(state: EditorState): string[] {
  const problems: string[] = [];
  forEachDiagnostic(state, ({ message, severity }, from) => {
    const { number } = state.doc.lineAt(Math.min(from, state.doc.length));
    if (severity === 'error') problems.push(`Line ${number}: ${message}`);
  });
  return problems;
}
