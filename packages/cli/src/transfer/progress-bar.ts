import type { OnProgress } from '@braid/transfer';

const BAR_WIDTH = 25;
const CLEAR_LINE = '\r\x1b[K';

interface Terminal {
  readonly isTTY?: boolean;
  write(text: string): unknown;
}

/** Shows how far `work` is on one line, and clears it afterwards. Anything but a terminal is sent nothing. */
export async function withProgressBar<Result>(
  terminal: Terminal,
  work: (onProgress?: OnProgress) => Promise<Result>,
): Promise<Result> {
  if (!terminal.isTTY) return work();

  let shown: { step: string; percent: number | undefined } | undefined;
  const show: OnProgress = (step, fraction) => {
    const percent = fraction === undefined ? undefined : Math.min(100, Math.floor(fraction * 100));
    if (step === shown?.step && percent === shown.percent) return;
    shown = { step, percent };
    terminal.write(`${CLEAR_LINE}${step}${percent === undefined ? '…' : ` ${barOf(percent)} ${percent}%`}`);
  };
  return work(show).finally(() => terminal.write(CLEAR_LINE));
}

function barOf(percent: number): string {
  return `[${'#'.repeat(Math.floor((percent * BAR_WIDTH) / 100)).padEnd(BAR_WIDTH, '-')}]`;
}
