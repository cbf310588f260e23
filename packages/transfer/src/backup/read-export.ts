import { createHash } from 'node:crypto';
import { ConfigError } from '@braid/runtime';
import type { Source } from '../read/source.js';
import { headerSchema, headingSchema, ROW_START, trailerSchema, VERSION, type Header, type Heading } from './format.js';

export type Part =
  | { readonly type: 'header'; readonly header: Header }
  | { readonly type: 'heading'; readonly heading: Heading }
  | { readonly type: 'row'; readonly json: string };

/** The parts of an export. They are to be trusted only once the last has come, as the checksum is at the end. */
export async function* readExport(file: Source): AsyncGenerator<Part> {
  const digest = createHash('sha256');
  let number = 0;
  let isComplete = false;
  for await (const line of linesOf(file)) {
    number++;
    if (line.trim() === '') continue;
    if (isComplete) throw damaged(file, `line ${number} comes after its end`);

    if (line.startsWith(ROW_START)) yield { type: 'row', json: line.slice(ROW_START.length, -1) };
    else {
      const part = partOf(line, number, file);
      if (typeof part !== 'string') yield part;
      else if (part === digest.copy().digest('hex')) isComplete = true;
      else throw damaged(file, 'its checksum does not match');
    }
    digest.update(`${line}\n`);
  }
  if (!isComplete) throw damaged(file, `it is cut short after line ${number}`);
}

/** A line that is not a row: a part, or the trailer's checksum. */
function partOf(line: string, number: number, file: Source): Part | string {
  const value = parseOrNull(line);
  const version = (value as { version?: unknown } | null)?.version;
  if (typeof version === 'number' && version > VERSION) {
    throw new ConfigError(
      `${file.name} is in export format ${version}, and this Braid reads up to ${VERSION}. Upgrade Braid.`,
    );
  }
  const header = headerSchema.safeParse(value).data;
  if (header) return { type: 'header', header };
  const heading = headingSchema.safeParse(value).data;
  if (heading) return { type: 'heading', heading };
  const trailer = trailerSchema.safeParse(value).data;
  if (trailer) return trailer.sha256;
  throw damaged(file, `line ${number} is not one that an export has`);
}

function parseOrNull(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return null;
  }
}

async function* linesOf(file: Source): AsyncGenerator<string> {
  let begun = '';
  for await (const piece of file.text.pieces()) {
    const lines = piece.split('\n');
    lines[0] = begun + lines[0];
    begun = lines.pop()!;
    yield* lines;
  }
  if (begun !== '') yield begun;
}

export function damaged(file: Source, how: string): ConfigError {
  return new ConfigError(`${file.name} is a damaged or edited export: ${how}. Nothing was restored. Use another copy.`);
}
