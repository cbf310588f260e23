/** Escapes characters in untrusted text that could redraw a terminal or reorder a line. Line breaks are kept. */
export function escapeControlCharacters(text: string): string {
  return text.replace(
    /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Also removes line breaks, so that untrusted text cannot look like another line of output. */
export function oneLine(text: string): string {
  return escapeControlCharacters(text.replace(/\s+/g, ' '));
}

export function pluralize(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatTime(iso: string): string {
  return `${iso.slice(0, 10)} ${iso.slice(11, 16)} UTC`;
}

export function printWarning(warning: string): void {
  process.stderr.write(`warning: ${escapeControlCharacters(warning)}\n`);
}
