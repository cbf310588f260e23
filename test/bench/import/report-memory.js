// Loaded into a command that is measured. On Linux a child's `maxRSS` starts from its parent's, so the kernel is asked.
import { readFileSync, writeSync } from 'node:fs';

process.on('exit', () => {
  const status = process.platform === 'linux' ? readFileSync('/proc/self/status', 'utf8') : '';
  writeSync(3, String((/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS) * 1024));
});
