import { runProgram } from '@braid/runtime';
import { dispatch } from './dispatch.js';

// A reader that has seen enough, as `head` has, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

// graphql-js reads this as it loads, and without it makes slow checks that are meant for development.
process.env.NODE_ENV ??= 'production';

await runProgram(() => dispatch(process.argv.slice(2)));
