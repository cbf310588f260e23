import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { ColumnNames } from '../src/read/column-names.js';
import { readEntries } from '../src/read/entries.js';
import { sourceOf } from './sources.js';

const columns = new ColumnNames({ title: { type: 'line', required: true } });
const bytes = (text: string) => Buffer.from(text, 'latin1');
const XML = '<?xml version="1.0"?>\n<!-- a <b>note</b> -->\n';

async function read(content: string | Buffer, as?: string): Promise<unknown[]> {
  const reading = { kinds: new Map([['posts', columns]]), as, didIgnoreList() {} };
  const rows = [];
  for await (const { values } of await readEntries(await sourceOf(content), reading)) rows.push(values);
  return rows;
}

it.each([
  ['an RSS feed', `${XML}<rss version="2.0"><channel><title>A</title></channel></rss>`],
  ['an Atom feed', `${XML}<feed xmlns="http://www.w3.org/2005/Atom"></feed>`],
  ['a Blogger export', `${XML}<feed xmlns="http://www.w3.org/2005/Atom"><id>tag:blogger.com,1999:blog-1</id></feed>`],
  ['XML with the root element <posts>', '<posts>\n<post>\ntitle\n</post></posts>'],
  ['XML with the root element <urlset>', `${XML}<!DOCTYPE urlset [<!ENTITY a "b">]>\n<urlset>`],
  ['an Excel workbook in XML', `${XML}<?mso-application progid="Excel.Sheet"?><Workbook xmlns="urn:x">`],
  ['an HTML page', '\ufeff<!doctype html>\n<title>A</title>'],
  ['an HTML page', '<table><tr><td>title</td></tr></table>'],
  ['a Ghost export', '{\n "db": [\n  {\n   "meta": {"version": "5.0"}, "data": {"posts": []}}]}'],
  ['a Ghost export', '{"meta":{"exported_on":1,"version":"2.0"},"data":{"posts":[]}}'],
  ['a JSON Feed', '{"version":"https://jsonfeed.org/version/1.1","items":[]}'],
  ['an SQL dump', '-- MySQL dump 10.13\n--\n'],
  ['an SQL dump', '--\n-- PostgreSQL database dump\n--\n'],
  ['an SQL dump', "-- mine\n\ninsert into posts values ('a');"],
  ['a Movable Type export', 'AUTHOR: ada\nTITLE: A\n-----\nBODY:\nText\n-----\n'],
  ['YAML, or Markdown with front matter', '---\ntitle: A\n---\nText'],
  ['YAML', 'posts:\n  - title: A\n    body: Text\n'],
  ['YAML', '# My posts\n\n- title: A\n  body: |\n    Text\n'],
  ['TOML', '# My posts\n[[posts]]\ntitle = "A"\n'],
  ['a PDF document', bytes('%PDF-1.7\n%\xe2\xe3\xcf\xd3\n')],
  ['an Excel workbook (xlsx)', bytes('PK\x03\x04\x14\0[Content_Types].xml\x9c\0PK\x03\x04xl/workbook.xml')],
  ['a workbook or a zip archive', bytes('PK\x03\x04\x14\0site.xml')],
  ['compressed with gzip', gzipSync('title\na\n')],
  ['a tar archive', bytes(`${'site.xml'.padEnd(257, '\0')}ustar\0`)],
  ['an SQLite database', bytes('SQLite format 3\0\x10\0')],
  ['an image', bytes('\x89PNG\r\n\x1a\n')],
  ['binary data', bytes('\x7fELF\x02\x01\x01\0\0\0\0\0')],
])('names %s, with or without --as', async (name, content) => {
  await expect(read(content)).rejects.toThrow(`file is ${name}`);
  await expect(read(content, 'posts')).rejects.toThrow(`file is ${name}`);
});

it.each([
  '<Draft>\n',
  '-- My posts --\n',
  '---\n',
  '# Posts\n'.repeat(40),
  'Insert into the blog by Monday\n',
  'Notes:\n- by: Ada\n- on: Monday\n',
  '[Posts]\n',
])('still reads CSV below %j', async (above) => {
  expect(await read(`${above}title\n<p>a</p>\n`, 'posts')).toEqual([['<p>a</p>']]);
});

it('says which formats it reads when text has no header', async () => {
  await expect(read('# Hello\n\nSome Markdown.\n', 'posts')).rejects.toThrow(
    'It may not be CSV: Braid reads CSV, JSON',
  );
});
