import { readFile } from 'node:fs/promises';
import { ConfigError, ConfigValueError } from './errors.js';

const READ_FAILURES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

export async function readTextFile(path: string): Promise<string> {
  const bytes = await readFile(path).catch((error: NodeJS.ErrnoException) => {
    throw new ConfigError(`Cannot read ${path}: ${READ_FAILURES[error.code ?? ''] ?? error.message}. Check the path.`);
  });
  return decodeText(bytes, path);
}

/** Decodes UTF-8 or UTF-16, with or without a byte-order mark, and ends every line with LF. */
export function decodeText(bytes: Uint8Array, source: string): string {
  try {
    return new TextDecoder(encodingOf(bytes), { fatal: true }).decode(bytes).replace(/\r\n?/g, '\n');
  } catch {
    throw new ConfigError(`${source} is neither UTF-8 nor UTF-16 text. Save it as UTF-8.`);
  }
}

// Schemas and settings begin with an ASCII character, so without a mark the zero half of it tells the byte order.
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return 'utf-8';
}

/** Fills in `${env.NAME}` and `${env.NAME:-fallback}`. What a variable holds is not expanded again. */
export function expandVariables(text: string, env: NodeJS.ProcessEnv): string {
  return text.replace(/\$\{([^}]*)\}/g, (whole, inside: string) => {
    const [, name, fallback] = /^env\.(\w+)(?::-(.*))?$/s.exec(inside) ?? [];
    if (name === undefined) {
      throw new ConfigValueError(
        `${whole} is not a variable that Braid knows.`,
        'Write ${env.NAME} or ${env.NAME:-fallback}.',
      );
    }
    const value = fallback === undefined ? env[name] : env[name] || fallback;
    if (value === undefined) {
      throw new ConfigValueError(`The variable ${name} is not set.`, `Set it, or write \${env.${name}:-fallback}.`);
    }
    return value;
  });
}

// Causes of a syntax error that the parser's message does not name, and that are hard to see in an editor.
const YAML_MISTAKES: [pattern: RegExp, hint: string][] = [
  [/^\s*```/, 'Remove the Markdown fence (```) around the text.'],
  [/:\u00a0|^ *\u00a0/m, 'Replace the no-break spaces (U+00A0), which come with pasted text, by plain spaces.'],
  [/^\s*\/\//m, 'Start a comment with #, not with //.'],
  [/^ *\t/m, 'Indent with spaces.'],
];

/** Suggests a fix for YAML that does not parse. */
export function yamlHint(text: string): string {
  return YAML_MISTAKES.find(([pattern]) => pattern.test(text))?.[1] ?? 'Correct the YAML at this place.';
}
