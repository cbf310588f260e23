type Values = Record<string, string | number | undefined>;

const fieldsOf = (prefix: string, values: Values) =>
  Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `<wp:${prefix}${name}><![CDATA[${value}]]></wp:${prefix}${name}>`)
    .join('');

export const author = (values: Values) => `<wp:author>${fieldsOf('author_', values)}</wp:author>`;

export const term = (domain: string, name: string) => `<category domain="${domain}"><![CDATA[${name}]]></category>`;

export const oldSlug = (value: string) =>
  `<wp:postmeta>${fieldsOf('meta_', { key: '_wp_old_slug', value })}</wp:postmeta>`;

/** An approved comment by a guest, unless `values` say otherwise. Its id gives its date. */
export function comment(id: number, values: Values = {}): string {
  const usual = { author: `Guest ${id}`, author_email: 'guest@example.org', author_IP: '203.0.113.9', user_id: 0 };
  const rest = { date_gmt: `2020-06-01 00:00:${String(id).padStart(2, '0')}`, approved: 1, parent: 0, type: '' };
  return `<wp:comment>${fieldsOf('comment_', { id, content: `Comment ${id}`, ...usual, ...rest, ...values })}</wp:comment>`;
}

/** A published post, unless `values` say otherwise. Its id gives its date. */
export function item(id: number, values: Values, ...children: string[]): string {
  const { title = `Post ${id}`, body = `Body ${id}`, creator, status = 'publish', ...rest } = values;
  const day = `2020-05-${String(id).padStart(2, '0')}`;
  const usual = { id, type: 'post', date: `${day} 12:00:00`, date_gmt: `${day} 10:00:00`, password: '' };
  return [
    `<item><title><![CDATA[${title}]]></title><dc:creator><![CDATA[${creator}]]></dc:creator>`,
    `<content:encoded><![CDATA[${body}]]></content:encoded>`,
    `${fieldsOf('post_', { ...usual, ...rest })}${fieldsOf('', { status })}${children.join('')}</item>`,
  ].join('');
}

/** A WXR file with each of its parts on a line, from line 3 on. */
export function site(address: string, parts: readonly string[], version = '1.2'): string {
  return [
    `<?xml version="1.0" encoding="UTF-8" ?><rss version="2.0" xmlns:wp="http://wordpress.org/export/${version}/">`,
    `<channel>${fieldsOf('', { wxr_version: version, base_site_url: 'https://network.example', base_blog_url: address })}`,
    ...parts,
    '</channel></rss>',
  ].join('\n');
}
