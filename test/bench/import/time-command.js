import { spawnSync } from 'node:child_process';
import { BRAID } from '../harness/processes.js';

const REPORT_MEMORY = new URL('report-memory.js', import.meta.url).href;

/** From the start of the process to its end. */
export function timeCommand(args, cwd, url) {
  const began = performance.now();
  const { status, output } = spawnSync(process.execPath, ['--import', REPORT_MEMORY, BRAID, ...args], {
    cwd,
    env: { DATABASE_URL: url },
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
  });
  if (status !== 0) throw new Error(`braid ${args.join(' ')} failed: ${output[2]}`);
  return { seconds: (performance.now() - began) / 1000, peakMemory: Number(output[3]) };
}
