import { expect, it } from 'vitest';
import { excerptOf } from '../src/rules/excerpt.js';

it.each([
  ['puts a short body on one line', ' One.\n\nTwo. ', 'One. Two.'],
  ['cuts between words', 'seven77 '.repeat(30), `${'seven77 '.repeat(25).trim()}…`],
  ['cuts no character in half', '😀'.repeat(201), `${'😀'.repeat(199)}…`],
  ['gives nothing for nothing', '', ''],
  [
    'drops Markdown',
    '# Title\n\n> **Bold** and _soft_\n\n- [a link](https://a.example) ![alt](a.png)\n- `code`',
    'Title Bold and soft a link code',
  ],
  [
    'follows a link that is defined at the end',
    `[Here][1].\n\n${'word\n\n'.repeat(500)}[1]: https://a.example`,
    `Here. ${'word '.repeat(38).trim()}…`,
  ],
  ['separates the cells of a table', '| a | b |\n|---|---|\n| c | d |', 'a b c d'],
  ['keeps pipes that are prose', 'a | b\n\nc | d\n:-|-:\ne \\| f | g', 'a | b c d e | f g'],
  [
    'does not pad the rows of wide tables',
    `${'|a'.repeat(256)}|\n${'|-'.repeat(256)}|\n${'a\n'.repeat(255)}\n`.repeat(160),
    `${'a '.repeat(100).trim()}…`,
  ],
  ['reads the start of many block quotes', '>#\nb\n'.repeat(50_000), `${'b '.repeat(100).trim()}…`],
  ['gives up after 300 lines without prose', `${'>#\r'.repeat(300)}Text`, ''],
  ['counts a line once for each quote that it is in', `${'>>>#\n'.repeat(100)}Text`, ''],
  ['reads past many lines of HTML', `${'<!-- wp:group -->\n  <div>\n\n'.repeat(500)}Text`, 'Text'],
  [
    'drops HTML, and keeps words whole',
    '<h2>One</h2><p>t<em>w</em>o<br>three &amp; caf&eacute;</p>',
    'One two three & café',
  ],
  ['drops indented HTML', '<ul>\n\n\t<li>One</li>\n\n    <li>Two</li></ul>', 'One Two'],
  ['drops scripts and styles', '<script>alert(1)</script><style>p {}</style>\n\nText', 'Text'],
  [
    'drops block comments',
    '<!-- wp:paragraph {"a":"<b>"} -->\n<p>Text</p>\n<!-- /wp:paragraph -->\n\n<!--more-->',
    'Text',
  ],
  [
    'drops media shortcodes',
    '[caption id="a_1" width="9"]<img src="a.png"> A cat[/caption] One [gallery] two [embed]https://a.example[/embed]',
    'One two',
  ],
  [
    'drops the shortcodes of plugins',
    '[row][col size=6]One[/col][/row] [contact_form] [youtube https://a.example/1] [hr /]',
    'One',
  ],
  ['keeps brackets that are prose', 'It was [sic] so [1] [citation needed].', 'It was [sic] so [1] [citation needed].'],
  ['keeps code as it is', '`<b>[my_index]` and\n\n```\n*a* < b\n```', '<b>[my_index] and *a* < b'],
  ['keeps signs that are prose', '1 < 2 & 3 * 4 > snake_case_name', '1 < 2 & 3 * 4 > snake_case_name'],
  ['reads past a long image', `![](data:image/png;base64,${'A'.repeat(50_000)})\n\nText`, 'Text'],
  [
    'does not expand a long link that is used often',
    `[a]: ${'x'.repeat(100_000)}\n\n${'[a] '.repeat(35_000)}`,
    `${'a '.repeat(100).trim()}…`,
  ],
])('%s', (_, body, excerpt) => {
  expect(excerptOf(body)).toBe(excerpt);
});
