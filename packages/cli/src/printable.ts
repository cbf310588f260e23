/** Makes visible whatever in others' text could redraw a terminal or reorder a line. Line breaks stay. */
export function printable(text: string): string {
  return text.replace(
    /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** As `printable`, for text that must not pass itself off as a further line of ours. */
export function oneLine(text: string): string {
  return printable(text.replace(/\s+/g, ' '));
}
