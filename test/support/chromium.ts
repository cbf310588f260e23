import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium, type Browser } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

const executablePath =
  process.env.TEST_CHROMIUM ||
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => NAMES.map((name) => join(folder, name)))
    .find((path) => existsSync(path));

/** Browser tests are skipped where there is no browser, except in CI. */
export const skipBrowserTests = !executablePath && !process.env.CI;

export function launchChromium(): Promise<Browser> {
  if (!executablePath) throw new Error('No Chromium was found. Put it on PATH, or set TEST_CHROMIUM to its path.');
  return chromium.launch({
    executablePath,
    // No name resolves, so neither the page nor the browser can reach past this machine.
    args: ['--disable-gpu', '--disable-quic', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
}
