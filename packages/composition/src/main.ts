// The entry point of the image that composes a supergraph and holds no service's code.
import { runProgram, UsageError } from '@braid/runtime';
import { composeFile } from './compose-file.js';

await runProgram(async () => {
  const [config, output, ...extra] = process.argv.slice(2);
  if (config === undefined || extra.length > 0) throw new UsageError('Give SUPERGRAPH_YAML, then any OUTPUT_FILE.');
  await composeFile(config, output);
});
