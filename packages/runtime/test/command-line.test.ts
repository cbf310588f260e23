import { describe, expect, it } from 'vitest';
import { countFrom, defineCommand, portFrom, UsageError } from '../src/index.js';

async function read(line: string) {
  let seen: unknown;
  const flags = { to: { value: 'DIR', help: 'Where' }, force: { help: 'Overwrite' } };
  const run = defineCommand({ name: 'copy', about: 'Copies.', operands: ['FILE'], flags }, async (input) => {
    seen = input;
  });
  await run(line.split(' ').filter(Boolean));
  return seen;
}

describe('a command line', () => {
  it.each([
    ['a', { FILE: 'a' }],
    ['--to b a --force', { FILE: 'a', to: 'b', force: true }],
    ['a --to=--odd', { FILE: 'a', to: '--odd' }],
    ['-- --help', { FILE: '--help' }],
  ])('"%s" is read', async (line, input) => {
    expect(await read(line)).toEqual(input);
  });

  it.each([
    ['', 'FILE is missing.'],
    ['a b', '"b" is not expected.'],
    ['a --toString', 'There is no flag --toString.'],
    ['a --to', '--to needs a value: --to DIR.'],
    ['a --to=', '--to needs a value: --to DIR.'],
    ['a --to --force', '--to needs a value: --to DIR.'],
    ['a --force=no', '--force takes no value.'],
  ])('"%s" is refused', async (line, fault) => {
    await expect(read(line)).rejects.toEqual(new UsageError(`${fault} See "braid copy --help".`));
  });
});

describe('a port', () => {
  it('is a whole number up to 65535', () => {
    expect(['0', '65535', undefined].map((text) => portFrom('port', text))).toEqual([0, 65_535, undefined]);
  });

  it.each(['65536', '-1', '1e3', '80.5'])('is not %s', (text) => {
    expect(() => portFrom('port', text)).toThrow(`--port is "${text}".`);
  });
});

describe('a count', () => {
  it('is a whole number from 1 to its limit', () => {
    expect(['1', '8', undefined].map((text) => countFrom('--copies', text, 8))).toEqual([1, 8, undefined]);
  });

  it.each(['0', '9', '1.5'])('is not %s', (text) => {
    expect(() => countFrom('--copies', text, 8)).toThrow(`--copies is "${text}". Give a whole number, from 1 to 8.`);
  });
});
