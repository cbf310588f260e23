import { describe, expect, it } from 'vitest';
import { ColumnNames } from '../src/read/column-names.js';
import { readEntries } from '../src/read/entries.js';
import { sourceOf } from './sources.js';

const columns = new ColumnNames({ title: { type: 'line', required: true }, body: { type: 'text', required: true } });

/** Each row as its line and then its values, or its reason. */
async function read(content: string, as?: string, ignored: string[] = []): Promise<unknown[][]> {
  const reading = { kinds: new Map([['posts', columns]]), as, didIgnoreList: (name: string) => ignored.push(name) };
  const rows = [];
  for await (const { line, values, reason } of await readEntries(await sourceOf(content), reading)) {
    rows.push(reason ? [line, reason] : [line, ...values]);
  }
  return rows;
}

describe('CSV', () => {
  it('gives the line on which each row begins', async () => {
    const csv = 'My posts; 2024\n\nTitle;Body\na;"two\nlines"\n;\n\nb;"say ""hi"""\nTitle;Body\nc; 5" disk';
    expect(await read(csv, 'posts')).toEqual([
      [4, 'a', 'two\nlines'],
      [8, 'b', 'say "hi"'],
      [10, 'c', '5" disk'],
    ]);
  });

  it('keeps empty cells between tabs, and spaces inside quotes', async () => {
    expect(await read('id\ttitle\tbody\n\t\t" x "\n1\ta\t\n', 'posts')).toEqual([
      [2, '', '', ' x '],
      [3, '1', 'a', ''],
    ]);
  });

  it('takes quotes that do not wrap a cell as text', async () => {
    expect(await read('title,body\n"Hi" she said, "" \n', 'posts')).toEqual([[2, '"Hi" she said', '']]);
  });

  it('loses no row of a file of many pieces', async () => {
    const rows = await read(`title,body\n${'a,"b\nc"\n'.repeat(30_000)}`, 'posts');
    expect([rows.length, rows.at(-1)]).toEqual([30_000, [60_000, 'a', 'b\nc']]);
  });

  it('marks rows with too many or too few cells', async () => {
    expect(await read('title,body\na,b,c\na\na,b,\n', 'posts')).toEqual([
      [2, expect.stringContaining('has 3 cells, but the header has 2')],
      [3, expect.stringContaining('has 1 cell,')],
      [4, 'a', 'b', ''],
    ]);
  });

  it.each([
    ['title,body\na,b\nc,"open\nd,e\n', 'line 3: a quoted value does not end'],
    ['title,body\nc,"open\nd,"e"\n', 'line 2: a quoted value does not end'],
    ['title,text\na,b\n', 'line 1: the header lacks body'],
    ['a,b\n', 'has no header'],
    [' \n', 'is empty'],
  ])('refuses %j', async (csv, message) => {
    await expect(read(csv, 'posts')).rejects.toThrow(message);
  });
});

describe('JSON', () => {
  it('reads the lists that it knows, and names the rest', async () => {
    const ignored: string[] = [];
    const json = '{"version": 2, "albums": [{"a": "]"}, 1],\n"Posts": [\n{"a": "}\\"\\\\"},\n\n{"a":\n[{}]}, 7]}';
    expect(await read(json, undefined, ignored)).toEqual([
      [3, '}"\\'],
      [5, [{}]],
      [6, 'must be an object, in { }'],
    ]);
    expect(ignored).toEqual(['version', 'albums']);
  });

  it.each(['[{"a":1},\n{"a":2}]', '{"a":1}\n{"a":2}\n\n'])('reads one kind from %j', async (json) => {
    expect(await read(json, 'posts')).toEqual([
      [1, 1],
      [2, 2],
    ]);
  });

  it('keeps every digit of a 64-bit id', async () => {
    expect(await read('{"id": 9007199254740993, "a": ": 9007199254740993", "b": 1.5}', 'posts')).toEqual([
      [1, '9007199254740993', ': 9007199254740993', 1.5],
    ]);
  });

  it('reads rows that span pieces of the file', async () => {
    const body = '\\"'.repeat(100_000);
    expect(await read(JSON.stringify([{ body }, { body }]), 'posts')).toEqual([
      [1, body],
      [1, body],
    ]);
  });

  it.each([
    ['{"posts": [\n{"a": 1\n"b": 2}]}', undefined, 'line 3: this is not valid JSON'],
    ['{"posts": [\n{"a": 1}\n{"a": 2}]}', undefined, 'line 3: this is not valid JSON: expected "," or "]"'],
    ['{"posts": [{"a": 1},\n{"a": "cut', undefined, 'line 2: this is not valid JSON: the value that begins here'],
    ['{"posts": [{"a": 1}', undefined, 'but the file ends'],
    ['{"posts": []} {"posts": []}', undefined, 'expected the end of the file'],
    ['{"posts": {}}', undefined, '"posts" must be a list'],
    ['// mine\n{"posts": []}', undefined, 'begins with //'],
    ['{"title": "a"}\n', undefined, 'add --as posts'],
    ['[{"title": "a"}]', undefined, 'add --as posts'],
    ['{"posts": []}', 'posts', 'Leave out --as'],
    ['[]', 'albums', '--as is "albums"'],
  ])('refuses %j as %s', async (json, as, message) => {
    await expect(read(json, as)).rejects.toThrow(message);
  });
});
