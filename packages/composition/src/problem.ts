import { ConfigError } from '@braid/runtime';
import type { Place } from './subgraph.js';

export interface Problem {
  /** One of Apollo's composition codes, `INVALID_CONFIG`, or one that starts with `ONE_OF_`. */
  code: string;
  message: string;
  /** One for each definition that has a part in it. */
  places: Place[];
  mend: string;
}

export class CompositionError extends ConfigError {
  override readonly name = 'CompositionError';

  constructor(readonly problems: readonly Problem[]) {
    const count = problems.length === 1 ? '1 problem' : `${problems.length} problems`;
    super([`Cannot compose the supergraph: ${count}.`, ...problems.map(formatProblem)].join('\n\n'));
  }
}

/** Starts with `file:line:column`, which editors and CI logs turn into a link. */
function formatProblem({ code, message, places: [first, ...others], mend }: Problem): string {
  return [
    `${first ? `${formatPlace(first)}: ` : ''}${code}`,
    message.replace(/^(?=.)/gm, '  '),
    ...others.map((place) => `  See also ${formatPlace(place)}`),
    `  Mend: ${mend}`,
  ].join('\n');
}

function formatPlace({ file, line, column }: Place): string {
  return `${file}:${line}:${column}`;
}
