import { Readable } from 'node:stream';
import { describe, expect, it } from 'vitest';
import { decode } from '../src/read/decode.js';

async function textOf(bytes: Buffer, { encoding, chunk = 65_536 }: { encoding?: string; chunk?: number } = {}) {
  const chunks = Array.from({ length: Math.ceil(bytes.length / chunk) }, (_, n) =>
    bytes.subarray(n * chunk, (n + 1) * chunk),
  );
  let text = '';
  for await (const piece of decode(Readable.from(chunks), 'a.csv', encoding)) text += piece;
  return text;
}

const latin = (text: string) => Buffer.from(text, 'latin1');
const utf16 = (text: string) => Buffer.from(text, 'utf16le');
const TEXT = 'id\nCafé “5 €”…\n';
const FILLER = 'plain\n'.repeat(30_000);

describe('decode', () => {
  it.each([
    ['UTF-8', Buffer.from(TEXT)],
    ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`)],
    ['UTF-16LE with a mark', utf16(`\ufeff${TEXT}`)],
    ['UTF-16LE', utf16(TEXT)],
    ['UTF-16BE with a mark', utf16(`\ufeff${TEXT}`).swap16()],
    ['Windows-1252', latin('id\nCaf\xe9 \x935 \x80\x94\x85\n')],
    ['CRLF', Buffer.from(TEXT.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(TEXT.replaceAll('\n', '\r'))],
  ])('reads %s', async (_, bytes) => {
    expect(await textOf(bytes)).toBe(TEXT);
  });

  it.each(['utf8', 'utf16le'] as const)(
    'keeps characters and line ends whole across the chunks of %s',
    async (name) => {
      const text = 'aé近😀\r\n'.repeat(40_000);
      expect(await textOf(Buffer.from(text, name), { chunk: 4_099 })).toBe(text.replaceAll('\r', ''));
    },
  );

  it('settles on Windows-1252 at a first accent far into the file', async () => {
    expect(await textOf(latin(`${FILLER}informa\xe7\xf5es`))).toBe(`${FILLER}informações`);
  });

  it('reads another code page only when told', async () => {
    const bytes = latin('id\n\xcf\xf0\xe8\xe2\xe5\xf2');
    await expect(textOf(bytes)).rejects.toThrow(/a\.csv, line 2: .*--encoding/);
    expect(await textOf(bytes, { encoding: 'windows-1251' })).toBe('id\nПривет');
  });

  it.each([
    ['a stray byte in UTF-8', latin('Caf\xc3\xa9\nok\nCaf\xe9\n'), 'line 3'],
    ['a stray byte far into UTF-8', latin(`Caf\xc3\xa9\n${FILLER}Caf\xe9\n`), 'line 30002: the text is not UTF-8'],
    ['UTF-8 far into Windows-1252', latin(`Caf\xe9\n${FILLER}Caf\xc3\xa9\n`), 'line 30002: the text is UTF-8'],
    ['half a character', utf16('\ufeffab').subarray(0, 5), 'ends in the middle of a character'],
    ['a workbook', latin('PK\x03\x04rest'), 'Save the sheet as CSV'],
    ['gzip', latin('\x1f\x8b\x08\0'), 'Unpack it first'],
  ])('refuses %s', async (_, bytes, message) => {
    await expect(textOf(bytes)).rejects.toThrow(message);
  });

  it('refuses an encoding that it does not know', async () => {
    await expect(textOf(latin('a'), { encoding: 'ansi' })).rejects.toThrow('--encoding is "ansi"');
  });
});
