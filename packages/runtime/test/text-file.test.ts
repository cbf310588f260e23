import { expect, it } from 'vitest';
import { decodeText, readTextFile } from '../src/text-file.js';

const text = 'name: café\nport: 1\n';
const utf16 = (value) => Buffer.from(value, 'utf16le');

it.each([
  ['UTF-8', Buffer.from(text)],
  ['UTF-8 with a mark', Buffer.from(`\uFEFF${text}`)],
  ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
  ['UTF-16LE', utf16(`\uFEFF${text}`)],
  ['UTF-16BE', utf16(`\uFEFF${text}`).swap16()],
  ['UTF-16LE with no mark', utf16(text)],
  ['UTF-16BE with no mark', utf16(text).swap16()],
])('reads %s', (_, bytes) => {
  expect(decodeText(bytes, 'a.yaml')).toBe(text);
});

it('refuses a code page rather than guess it', () => {
  expect(() => decodeText(Buffer.from(text, 'latin1'), 'a.yaml')).toThrow('a.yaml is neither UTF-8 nor UTF-16');
});

it('names a file that is missing', async () => {
  await expect(readTextFile('absent.yaml')).rejects.toThrow('Cannot read absent.yaml: there is no such file');
});
