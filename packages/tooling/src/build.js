import { assemble, CLI } from './assemble.js';
import { turbo } from './run.js';
import { ROOT } from './workspaces.js';

/** Builds whatever changed, and lays out dist/. */
export async function build() {
  // To standard error, since `npm pack` prints its file's name on standard output and scripts read it there.
  await turbo(['run', 'build', `--filter=${CLI}...`, '--output-logs=errors-only'], 2);
  assemble(ROOT);
}
