import { runProgram } from '@braid/runtime';
import { dispatch } from './dispatch.js';

// A reader that has seen enough, as `head` has, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

await runProgram(() => dispatch(process.argv.slice(2)));
