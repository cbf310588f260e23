import { ConfigError } from '@braid/runtime';
import { decodeHTMLStrict } from 'entities';
import { SaxesParser } from 'saxes';
import type { Source } from './source.js';
import { countLineBreaks } from './text-stream.js';

/** Page builders keep several megabytes in one custom field, so this is well above the length of any row. */
const MAX_ELEMENT_LENGTH = 32_000_000;
const MAX_DEPTH = 100;
// eslint-disable-next-line no-control-regex -- These are the characters that XML forbids.
const FORBIDDEN_CHARACTERS = /[\0-\x08\v\f\x0e-\x1f\ufffe\uffff]/g;

export interface XmlElement {
  readonly name: string;
  readonly line: number;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: XmlElement[];
  /** Its own text, without the white space that only lays out the file. */
  text: string;
}

/** A container is reported where it opens and where it closes. Any other element comes whole. */
export interface XmlEvent {
  readonly type: 'open' | 'close' | 'element';
  readonly element: XmlElement;
}

export interface XmlOptions {
  /** Where the root element begins in the text that has been peeked at. */
  readonly rootOffset: number;
  /** The elements that may be too large to hold, from the root down. */
  readonly containers: readonly string[];
  /** The prefix by which to report a namespace, whatever the file calls it. */
  prefixOf(namespace: string): string | undefined;
  didRepair(what: string, line: number): void;
}

/** Reads XML of any size. It repairs only what cannot change the meaning, and rejects the rest with its line. */
export async function* readXml(source: Source, options: XmlOptions): AsyncGenerator<XmlEvent> {
  const prolog = (await source.text.peek(options.rootOffset)).slice(0, options.rootOffset);
  checkProlog(prolog, source.name, options);
  source.text.skip(options.rootOffset);

  const reader = new XmlReader(source.name, countLineBreaks(prolog), options);
  for await (const piece of source.text.pieces()) yield* reader.write(piece);
  reader.end();
}

function checkProlog(prolog: string, file: string, { didRepair }: XmlOptions): void {
  const declaration = prolog.search(/<!ENTITY/i);
  if (declaration !== -1) {
    const line = countLineBreaks(prolog.slice(0, declaration)) + 1;
    throw new ConfigError(
      `${file}, line ${line}: the file declares an entity of its own, which Braid does not expand. ` +
        'Remove the DOCTYPE, and write out the text wherever the entity is used.',
    );
  }
  if (prolog.replace(/<\?[^>]*>|<!--[^]*?-->|<!DOCTYPE[^>]*>/g, '').trim() !== '') didRepair('text before the XML', 1);
}

class XmlReader {
  // Namespaces are resolved here, because saxes rejects an undeclared prefix, which real files have.
  readonly #parser = new SaxesParser({ xmlns: false });
  readonly #prefixes = new Map<string, string>();
  readonly #open: { element: XmlElement; isContainer: boolean }[] = [];
  #events: XmlEvent[] = [];
  #lastClosed: XmlElement | undefined;
  #sinceEvent = 0;
  #isClosed = false;
  #hasTrailer = false;

  constructor(
    private readonly file: string,
    private readonly linesSkipped: number,
    private readonly options: XmlOptions,
  ) {
    this.#parser.on('opentag', ({ name, attributes }) => this.#openTag(name, attributes));
    this.#parser.on('closetag', () => this.#closeTag());
    this.#parser.on('cdata', (text) => this.#addText(unescapeAmpersands(text)));
    this.#parser.on('text', (text) => {
      if (text.trim() !== '') this.#addText(decodeEntities(text));
    });
    this.#parser.on('error', ({ message }) => {
      if (this.#isClosed) return;
      // saxes has already closed the innermost element when it finds that the end tag is another's.
      const unclosed = message.includes('unexpected close tag') ? this.#lastClosed : undefined;
      throw this.#malformed(
        unclosed
          ? `this end tag does not match the <${unclosed.name}> of line ${unclosed.line}.`
          : message.replace(/^\d+:\d+: /, ''),
      );
    });
  }

  get #line(): number {
    return this.linesSkipped + this.#parser.line;
  }

  write(piece: string): XmlEvent[] {
    let [line, counted] = [this.#line, 0];
    const allowed = piece.replace(FORBIDDEN_CHARACTERS, (character, offset: number) => {
      line += countLineBreaks(piece.slice(counted, offset));
      counted = offset;
      this.options.didRepair('control characters', line);
      return replacementOf(character);
    });
    this.#events = [];
    // saxes takes all that follows a stray "&" for an entity's name, across tags. So it is shown no entity but "&amp;".
    this.#parser.write(allowed.replaceAll('&', '&amp;'));

    this.#sinceEvent = this.#events.length > 0 ? 0 : this.#sinceEvent + piece.length;
    if (this.#sinceEvent > MAX_ELEMENT_LENGTH) {
      const { name, line } = this.#open.at(-1)?.element ?? { name: 'element', line: this.#line };
      throw this.#error(line, `the <${name}> that begins here does not end within 32 million characters.`);
    }
    return this.#events;
  }

  end(): void {
    if (this.#isClosed) return;
    const inner = this.#open.at(-1)?.element;
    const place = inner ? `inside the <${inner.name}> of line ${inner.line}` : 'inside its first tag';
    throw this.#error(this.#line, `the file ends ${place}, so it is cut short. Export or copy it again.`);
  }

  #openTag(written: string, attributes: Record<string, string>): void {
    const { containers, prefixOf } = this.options;
    if (this.#isClosed) {
      if (!containers.includes(written)) return this.#addText(written);
      throw this.#error(this.#line, `<${written}> comes after the end of the XML. Import each file by itself.`);
    }
    if (this.#open.length === MAX_DEPTH) throw this.#malformed(`it is nested more than ${MAX_DEPTH} deep.`);
    for (const [name, value] of Object.entries(attributes)) {
      attributes[name] = decodeEntities(value);
      const prefix = this.#open.length === 0 && name.startsWith('xmlns:') ? prefixOf(value) : undefined;
      if (prefix) this.#prefixes.set(name.slice('xmlns:'.length), prefix);
    }
    const name = written.replace(/^[^:]+(?=:)/, (prefix) => this.#prefixes.get(prefix) ?? prefix);
    const element = { name, line: this.#line, attributes, children: [], text: '' };
    const parent = this.#open.at(-1);
    const isContainer = (parent?.isContainer ?? true) && containers[this.#open.length] === name;
    if (parent && !isContainer && containers.includes(name)) {
      throw this.#malformed(`<${name}> cannot be inside the <${parent.element.name}> of line ${parent.element.line}.`);
    }

    if (isContainer) this.#events.push({ type: 'open', element });
    else if (!parent?.isContainer) parent?.element.children.push(element);
    this.#open.push({ element, isContainer });
  }

  #closeTag(): void {
    const closed = this.#open.pop();
    if (!closed) return;
    this.#lastClosed = closed.element;
    if (closed.isContainer) this.#events.push({ type: 'close', element: closed.element });
    else if (this.#open.at(-1)?.isContainer) this.#events.push({ type: 'element', element: closed.element });
    this.#isClosed = this.#open.length === 0;
  }

  #addText(text: string): void {
    const inner = this.#open.at(-1);
    if (inner && !inner.isContainer) inner.element.text += text;
    if (inner || this.#hasTrailer) return;
    this.#hasTrailer = true;
    this.options.didRepair('text after the XML', this.#line);
  }

  #malformed(reason: string): ConfigError {
    return this.#error(this.#line, `this is not valid XML: ${reason} Correct that, or export the file again.`);
  }

  #error(line: number, reason: string): ConfigError {
    return new ConfigError(`${this.file}, line ${line}: ${reason} Nothing was imported.`);
  }
}

function unescapeAmpersands(text: string): string {
  return text.replaceAll('&amp;', '&');
}

/** HTML's names are read too, since exports use `&nbsp;` without declaring it. An unknown name stays as it is. */
function decodeEntities(text: string): string {
  return decodeHTMLStrict(text).replace(FORBIDDEN_CHARACTERS, replacementOf);
}

/** Word writes a line break as a vertical tab, and a page break as a form feed. Both stand between words. */
function replacementOf(character: string): string {
  return character === '\v' || character === '\f' ? ' ' : '';
}
