import { ConfigError } from '@braid/runtime';

export const READS = 'Braid reads CSV, JSON, JSON Lines, WordPress exports (WXR) and its own exports';
const SAVE_AS_CSV = 'Save the sheet as CSV';
const UNPACK = 'Unpack it first';
const DUMP_TABLES = 'Export its tables as CSV or JSON, or use Tools > Export in WordPress';
const NOT_AN_EXPORT = 'For a WordPress site, use the file from Tools > Export';

type Signature = readonly [pattern: RegExp, what: string, fix?: string];

/** Matched against the first bytes as Latin-1. A zip archive names its members near the start. */
/* eslint-disable no-control-regex -- Signatures are made of such bytes. */
const BINARY_FORMATS: readonly Signature[] = [
  [/^PK\x03\x04[^]*xl\/(workbook|worksheets|_rels)/, 'an Excel workbook (xlsx)', SAVE_AS_CSV],
  [/^PK\x03\x04[^]*opendocument\.spreadsheet/, 'an OpenDocument spreadsheet', SAVE_AS_CSV],
  [/^PK\x03\x04[^]*(word\/(document|_rels)|opendocument\.text)/, 'a word processor document'],
  [/^PK(\x03\x04|\x05\x06)/, 'a workbook or a zip archive', `${SAVE_AS_CSV}, or unpack the archive`],
  [/^\xd0\xcf\x11\xe0/, 'an Excel workbook or another Office document', SAVE_AS_CSV],
  [/^\x1f\x8b/, 'compressed with gzip', UNPACK],
  [/^BZh\d1AY&SY/, 'compressed with bzip2', UNPACK],
  [/^\xfd7zXZ/, 'compressed with xz', UNPACK],
  [/^\x28\xb5\x2f\xfd/, 'compressed with Zstandard', UNPACK],
  [/^7z\xbc\xaf/, 'a 7-Zip archive', UNPACK],
  [/^Rar!\x1a/, 'a RAR archive', UNPACK],
  [/^[^]{257}ustar(\0| {2}\0)/, 'a tar archive', UNPACK],
  [/^%PDF-/, 'a PDF document'],
  [/^\{\\rtf/, 'an RTF document'],
  [/^SQLite format 3\0/, 'an SQLite database', DUMP_TABLES],
  [/^PGDMP/, 'a PostgreSQL dump', DUMP_TABLES],
  [/^PAR1\x15/, 'a Parquet file', 'Convert it to CSV or JSON'],
  [/^(\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF[^]{4}WEBP)/, 'an image'],
  [/^(\xff\xfe\0\0|\0\0\xfe\xff)/, 'UTF-32 text', 'Save it as UTF-8'],
  [/^[^]{0,512}?\0{4}/, 'binary data, not text'],
];
/* eslint-enable no-control-regex */

/** Matched against the first element and what follows it. */
const MARKUP_FORMATS: readonly Signature[] = [
  [/^<feed[\s>][^]*(blogger\.com|schemas\.google\.com\/blogger)/, 'a Blogger export (Atom)'],
  [/^<(\w+:)?feed[\s>]/, 'an Atom feed', NOT_AN_EXPORT],
  [/^<(rss|rdf:RDF)[\s>]/, 'an RSS feed, not a WordPress export', NOT_AN_EXPORT],
  [/^<disqus[\s>]/, 'a Disqus export'],
  [/^<(\w+:)?Workbook[\s>]/, 'an Excel workbook in XML', SAVE_AS_CSV],
  [/^<(html|head|body|meta|table|div|p|h1|br)[\s/>]/i, 'an HTML page'],
];

const TEXT_FORMATS: readonly Signature[] = [
  [/^\{\s*"db"\s*:\s*\[\s*\{\s*"(meta|data)"|^\{\s*"meta"\s*:\s*\{[^}]*"exported_on"/, 'a Ghost export'],
  [/^\{\s*"version"\s*:\s*"https:\/\/jsonfeed\.org/, 'a JSON Feed'],
  [
    /^((--|#|\/\*).*\n\s*)*(--.*(SQL|MariaDB|database) dump|\/\*!\d{5} |(CREATE|DROP) (TABLE|DATABASE|SCHEMA) |INSERT INTO \S+\s*(\(|VALUES)|SET [\w@]+ ?=|PRAGMA |(BEGIN|START) TRANSACTION)/i,
    'an SQL dump',
    DUMP_TABLES,
  ],
  [/^(AUTHOR|TITLE): .*\n[^]*-----\nBODY:\n/, 'a Movable Type export'],
  [/^(---|\+\+\+)\n(#.*\n)*(- )?[\w-]+ ?[:=]/, 'YAML, or Markdown with front matter'],
  // Notes above a CSV header may be a list too, so the first item must have a second key.
  [/^(#.*\n|\n)*([\w-]+:\n+)? *- [\w-]+: .*\n +[\w-]+:\s/, 'YAML'],
  [/^(#.*\n|\n)*\[\[?[\w.-]+\]\]?\n+[\w-]+ = /, 'TOML'],
];

/** Rejects, by its name, a format whose first bytes show that it is not text that can be read. */
export function rejectBinaryFormat(head: Buffer, file: string): void {
  reject(file, BINARY_FORMATS, head.toString('latin1'));
}

/** Rejects, by its name, a format that would otherwise be taken for faulty CSV or JSON. */
export function rejectTextFormat(head: string, file: string): void {
  const text = head.trimStart();
  reject(file, TEXT_FORMATS, text);
  if (/^<!DOCTYPE html/i.test(text)) throw otherFormat(file, 'an HTML page');

  const body = text.replace(/^(<\?[^>]*>\s*|<!--[^]*?-->\s*|<!DOCTYPE[^>[]*(\[[^]*?\]\s*)?>\s*)+/, '');
  reject(file, MARKUP_FORMATS, body);
  // A CSV file may have a title such as "<Draft>" above its header, so one tag alone does not make XML.
  const root = /^<([\w:.-]{1,60})[\s/>]/.exec(body)?.[1];
  if (root && (body !== text || /^<[^>]*>\s*<|^.*(<\/|\/>)/.test(body))) {
    throw otherFormat(file, `XML with the root element <${root}>, not a WordPress export`);
  }
}

function reject(file: string, signatures: readonly Signature[], text: string): void {
  const [, what, fix] = signatures.find(([pattern]) => pattern.test(text)) ?? [];
  if (what) throw otherFormat(file, what, fix);
}

function otherFormat(file: string, what: string, fix = READS): ConfigError {
  return new ConfigError(`${file} is ${what}. ${fix}.`);
}
