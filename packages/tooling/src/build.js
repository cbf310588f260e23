import { createInterface } from 'node:readline';
import { assemble, CLI } from './assemble.js';
import { turbo } from './run.js';
import { ROOT } from './workspaces.js';

const TASK_STARTS = /^(\S+):(build|types): cache miss/;
const ROUTINE = /^\s*(•|Tasks:|Cached:|Time:|$)|^\S+: (cache hit|> |$)/;

/**
 * Builds whatever changed, and lays out dist/.
 * @param {{ types?: boolean }} options Declarations take most of the time, and only editors and checks read them.
 */
export async function build({ types = false } = {}) {
  const tasks = types ? ['build', 'types'] : ['build'];
  await turbo(['run', ...tasks, `--filter=${CLI}...`, '--output-logs=new-only', '--log-order=stream'], (output) =>
    createInterface(output).on('line', (line) => {
      const progress = progressLine(line);
      // To standard error, since `npm pack` prints its file's name on standard output and scripts read it there.
      if (progress) console.error(progress);
    }),
  );
  assemble(ROOT);
}

/**
 * What to show for a line of turbo's output. Any line that is not known to be routine is shown as it is.
 * @param {string} line
 * @returns {string | undefined}
 */
export function progressLine(line) {
  const [, name, task] = TASK_STARTS.exec(line) ?? [];
  if (name) return task === 'build' ? `Building ${name}` : `Writing the types of ${name}`;
  return ROUTINE.test(line) ? undefined : line;
}
