import { describe, expect, it } from 'vitest';
import { Notes } from '../src/notes.js';
import { findWxrRoot, WxrFile } from '../src/wordpress/wxr.js';
import { sourceOf } from './sources.js';

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>';
/** The title is on line 5. As in some real files, the prefixes `dc` and `content` are not declared. */
const FILE = `${DECLARATION}
<rss version="2.0" xmlns:wp="http://wordpress.org/export/1.2/">
<channel><link>https://example.com/</link><wp:wxr_version>1.2</wp:wxr_version>
<item>
<title>Café</title>
<dc:creator>ada</dc:creator>
<content:encoded><![CDATA[<p>A &amp; B]]]]><![CDATA[></p>]]></content:encoded>
<wp:post_id>1</wp:post_id><wp:post_type>post</wp:post_type><wp:status>publish</wp:status>
</item>
</channel>
</rss>
`;
const POST = { id: '1', authorId: 'author:ada', title: 'Café', body: '<p>A &amp; B]]></p>', status: 'PUBLISHED' };

async function read(content: string | Buffer) {
  const source = await sourceOf(content);
  const file = new WxrFile(source, findWxrRoot(await source.text.peek(10_000), false)!, new Notes());
  const posts = [];
  for await (const { kind, names, values } of file.entries()) {
    if (kind === 'posts') posts.push(Object.fromEntries(names.map((name, index) => [name, values[index]])));
  }
  const notes = file.notes.list().map(({ what, examples }) => `${what}: ${examples.join()}`);
  return { posts, notes, source: file.source() };
}

const titled = (title: string) => FILE.replace('Café', title);
const withFields = (fields: string) => FILE.replace('</item>', `${fields}</item>`);

describe('a file that is right, or nearly so', () => {
  it.each([
    ['as it is', FILE, []],
    ['with CRLF', FILE.replaceAll('\n', '\r\n'), []],
    ['in UTF-16', Buffer.from(`\ufeff${FILE}`, 'utf16le'), []],
    ['in Latin-1, though it says UTF-8', Buffer.from(FILE, 'latin1'), []],
    ['in UTF-8, though it says Latin-1', FILE.replace('UTF-8', 'ISO-8859-1'), []],
    ['with another prefix', FILE.replaceAll(/\bwp(?=[:=])/g, 'ns0'), []],
    ['with space around CDATA', titled('\n  <![CDATA[Café]]>\n'), []],
    ['after empty lines', `\n\n${FILE}`, []],
    ['after a warning from PHP', `<br />\n<b>Warning</b>: x & y<br />\n${FILE}`, ['text before the XML: line 1']],
    ['before a warning from PHP', `${FILE}<b>Notice</b>: <br> x`, ['text after the XML: line 12']],
    ['with control characters', titled('C\0a\x1bf&#8;é'), ['control characters: line 5']],
  ])('is read %s', async (_, content, notes) => {
    expect(await read(content)).toEqual({
      posts: [{ ...POST, tags: [], slug: '' }],
      notes,
      source: 'wordpress:example.com',
    });
  });

  it('decodes text outside CDATA once', async () => {
    const content = FILE.replace(/<!\[CDATA.*\]\]>/, '&lt;p&gt;&amp;lt;script&amp;gt; &amp;amp; &#38;lt;');
    expect((await read(content)).posts).toMatchObject([{ body: '<p>&lt;script&gt; &amp; &lt;' }]);
  });

  it('is read in the code page that it declares', async () => {
    const content = Buffer.from(titled('\xcf\xf0\xe8\xe2\xe5\xf2').replace('UTF-8', 'windows-1251'), 'latin1');
    expect((await read(content)).posts).toMatchObject([{ title: 'Привет' }]);
  });

  it.each([
    ['Salt & pepper', 'Salt & pepper'],
    ['It&rsquo;s&nbsp;&#x1F600; &mine;', 'It’s 😀 &mine;'],
    ['<![CDATA[Q&amp;A: <em>List<String></em>]]>', 'Q&A: List<String>'],
    ['Line\vbreak', 'Line break'],
  ])('gives the title %j as plain text', async (written, title) => {
    expect((await read(titled(written))).posts).toMatchObject([{ title }]);
  });

  it('loses nothing where pieces of the file meet', async () => {
    const body = '&amp; ]] é\n'.repeat(30_000).trim();
    const content = FILE.replace(/<!\[CDATA.*\]\]>/, `<![CDATA[${body}]]>${body}`);
    expect((await read(content)).posts).toMatchObject([{ body: body + body.replaceAll('&amp;', '&') }]);
  });

  it.each([
    ['2020-05-01 10:00:00', '2020-05-01 12:00:00', '', '2020-05-01 10:00:00 UTC'],
    ['0000-00-00 00:00:00', '2020-05-01 12:00:00', 'Mon, 30 Nov -0001 00:00:00 +0000', '2020-05-01 12:00:00'],
    ['', '2020-05-01 12:00:00', 'Fri, 01 May 2020 10:00:00 +0000', 'Fri, 01 May 2020 10:00:00 +0000'],
    ['0000-00-00 00:00:00', '0000-00-00 00:00:00', '', undefined],
  ])('takes the date from %j, %j and %j', async (gmt, local, pubDate, date) => {
    const fields = `<wp:post_date_gmt>${gmt}</wp:post_date_gmt><wp:post_date>${local}</wp:post_date>`;
    expect((await read(withFields(`${fields}<pubDate>${pubDate}</pubDate>`))).posts[0]!.createdAt).toBe(date);
  });

  it.each([
    ['no status', FILE.replace('<wp:status>publish</wp:status>', '')],
    ["a plugin's status", FILE.replace('>publish<', '>members<')],
    ['a space for a password', withFields('<wp:post_password><![CDATA[ ]]></wp:post_password>')],
  ])('makes a draft of a post with %s', async (_, content) => {
    expect((await read(content)).posts).toMatchObject([{ status: 'DRAFT' }]);
  });
});

describe('a file that cannot be trusted', () => {
  const withEntity = (definition: string) =>
    titled('&mine;').replace(DECLARATION, `${DECLARATION}\n<!DOCTYPE rss [<!ENTITY mine ${definition}>]>`);

  it.each([
    ['an entity', withEntity('"text"'), 'line 2: the file declares an entity of its own'],
    ['an external entity', withEntity('SYSTEM "other.txt"'), 'line 2: the file declares an entity of its own'],
    ['a cut', FILE.slice(0, FILE.indexOf('A &amp;')), 'line 7: the file ends inside the <content:encoded> of line 7'],
    ['a cut between items', FILE.slice(0, FILE.indexOf('</channel>')), 'line 10: the file ends inside the <channel>'],
    ['a cut in a character', Buffer.from(`${FILE}é€`).subarray(0, -1), 'line 12: the file ends in the middle of a'],
    ['an open tag', `\n${titled('A<br>')}`, 'line 6: this is not valid XML: this end tag does not match the <br>'],
    ['a stray "<"', titled('1 < 2'), 'line 5: this is not valid XML'],
    ['bare markup', titled('A <b>B</b>'), 'line 5: <title> holds bare markup'],
    ['a hidden item', FILE.replace('<item>', '<br><item>'), 'line 4: this is not valid XML: <item> cannot be inside'],
    ['two statuses', withFields('<wp:status>private</wp:status>'), 'line 9: <wp:status> is given twice'],
    ['a second export', FILE + FILE, 'line 13: <rss> comes after the end of the XML'],
    ['a later version', FILE.replace('>1.2<', '>2.0<'), 'line 3: this is WXR "2.0", and Braid reads 1.0 to 1.2'],
    ['no address', FILE.replace(/<link>.*<\/link>/, ''), 'does not say which site it is from. Add --source'],
  ])('is rejected for %s', async (_, content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });

  it('is rejected wherever it is cut', async () => {
    for (let end = FILE.indexOf('<channel>'); end < FILE.trimEnd().length; end += 7) {
      await expect(read(FILE.slice(0, end))).rejects.toThrow('it is cut short');
    }
  });
});

it('does not take a row that quotes an export for one', () => {
  expect(findWxrRoot(JSON.stringify({ posts: [{ body: FILE }] }), false)).toBeUndefined();
  expect(findWxrRoot(`title,body\nA,"${FILE}"`, true)).toBeUndefined();
});
