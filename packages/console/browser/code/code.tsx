import { Fragment, memo, type ReactNode } from 'react';
import { tokenizeGraphQL, tokenizeJson, type Line } from './tokens.js';

const TOKENIZERS = { graphql: tokenizeGraphQL, json: tokenizeJson };

/** Highlighted text. It takes the focus, so that the keyboard can scroll it. */
export const Code = memo(function Code(props: { text: string; language?: keyof typeof TOKENIZERS }): ReactNode {
  const { text, language = 'graphql' } = props;
  return (
    <pre className="code" tabIndex={0}>
      {TOKENIZERS[language](text.trimEnd()).map((line, at) => (
        <Fragment key={at}>
          {at > 0 && '\n'}
          <Tokens line={line} />
        </Fragment>
      ))}
    </pre>
  );
});

export function Tokens({ line }: { line: Line }): ReactNode {
  return line.map(({ text, kind }, at) =>
    kind ? (
      <span key={at} className={`token-${kind}`}>
        {text}
      </span>
    ) : (
      text
    ),
  );
}
