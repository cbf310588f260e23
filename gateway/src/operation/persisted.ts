import { createHash } from 'node:crypto';
import { ConfigError, readTextFile } from '@braid/runtime';
import { parse, stripIgnoredCharacters } from 'graphql';
import { LRUCache } from 'lru-cache';
import { z } from 'zod';
import type { GatewayConfig } from '../config/schema.js';
import { isRecord, type JsonRecord } from '../json.js';
import { RequestError } from '../request/errors.js';

/** How a request names its document. */
export interface DocumentReference {
  readonly query: string | undefined;
  readonly documentId: string | undefined;
  readonly extensions: JsonRecord | undefined;
}

const AUTOMATIC_BYTES = 8 * 1024 * 1024;

const manifestSchema = z.union([
  z
    .object({
      format: z.literal('apollo-persisted-query-manifest'),
      operations: z.array(z.object({ id: z.string(), body: z.string() })),
    })
    .transform(({ operations }) => operations.map(({ id, body }) => [id, body] as const)),
  z.record(z.string(), z.string()).transform((byId) => Object.entries(byId)),
]);

/** Documents that clients may name by id: those in manifests, and those registered as automatic persisted queries. */
export class PersistedDocuments {
  readonly #listedTexts: ReadonlySet<string>;
  readonly #longest: number;
  readonly #automatic = new LRUCache<string, string>({
    maxSize: AUTOMATIC_BYTES,
    sizeCalculation: (text) => text.length * 2 + 200,
  });

  private constructor(
    private readonly listed: ReadonlyMap<string, string>,
    private readonly settings: GatewayConfig['persistedQueries'],
  ) {
    this.#listedTexts = new Set([...listed.values()].flatMap((text) => [text, compact(text)]));
    this.#longest = [...listed.values()].reduce((longest, text) => Math.max(longest, text.length), 0);
  }

  static async open(settings: GatewayConfig['persistedQueries']): Promise<PersistedDocuments> {
    if (settings.safelist && settings.manifests.length === 0) {
      throw new ConfigError(
        'persistedQueries.safelist would reject every operation. List a file in persistedQueries.manifests.',
      );
    }
    const listed = new Map<string, string>();
    for (const path of settings.manifests) {
      for (const [id, text] of await readManifest(path)) {
        if (compact(listed.get(bare(id)) ?? text) !== compact(text)) {
          throw new ConfigError(
            `${path} gives the id "${id}" to another operation than an earlier entry does. Give each its own id.`,
          );
        }
        listed.set(bare(id), text);
      }
    }
    return new PersistedDocuments(listed, settings);
  }

  /** The text of the document that a request names, if it names one. */
  textOf({ query, documentId, extensions }: DocumentReference): string | undefined {
    const hash = extensions?.persistedQuery == null ? undefined : hashIn(extensions.persistedQuery);
    if (query === undefined) {
      const id = hash ?? documentId;
      return id === undefined ? undefined : this.#find(bare(id));
    }

    if (this.settings.safelist && !this.#isListed(query)) {
      throw RequestError.of(
        'QUERY_NOT_IN_SAFELIST',
        'The operation is not in the safelist (persistedQueries.safelist).',
      );
    }
    if (hash !== undefined && this.settings.automatic && this.listed.get(hash) !== query) {
      if (createHash('sha256').update(query).digest('hex') !== hash)
        throw RequestError.of('BAD_REQUEST', 'provided sha does not match query');
      this.#automatic.set(hash, query);
    }
    return query;
  }

  #find(id: string): string {
    const text = this.listed.get(id) ?? this.#automatic.get(id);
    if (text !== undefined) return text;
    // Clients look for the last two messages word for word.
    if (this.settings.safelist)
      throw RequestError.of(
        'PERSISTED_QUERY_NOT_IN_LIST',
        'The id is not in the safelist (persistedQueries.safelist).',
      );
    if (this.settings.automatic) throw RequestError.of('PERSISTED_QUERY_NOT_FOUND', 'PersistedQueryNotFound');
    throw RequestError.of('PERSISTED_QUERY_NOT_SUPPORTED', 'PersistedQueryNotSupported');
  }

  #isListed(query: string): boolean {
    // Layout may differ from the manifest's, but not by so much that a huge document is worth reading.
    return this.#listedTexts.has(query) || (query.length <= this.#longest * 4 && this.#listedTexts.has(compact(query)));
  }
}

async function readManifest(path: string): Promise<(readonly [string, string])[]> {
  const text = await readTextFile(path);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    throw new ConfigError(`${path} is not valid JSON: ${(error as Error).message}.`);
  }
  const { data } = manifestSchema.safeParse(json);
  if (!data)
    throw new ConfigError(
      `${path} is not a manifest. Give Apollo's format, or an object of documents by id, as Relay and GraphQL Codegen write.`,
    );
  for (const [id, document] of data) {
    try {
      parse(document, { noLocation: true });
    } catch (error) {
      throw new ConfigError(
        `${path}: the document "${id}" is not GraphQL. ${(error as Error).message} Fix or remove it.`,
      );
    }
  }
  return data;
}

function hashIn(extension: unknown): string {
  if (isRecord(extension) && extension.version === 1 && typeof extension.sha256Hash === 'string')
    return extension.sha256Hash;
  throw RequestError.of('BAD_REQUEST', '"extensions.persistedQuery" must have "version": 1 and a "sha256Hash".');
}

function bare(id: string): string {
  return id.replace(/^sha256:/, '');
}

function compact(text: string): string {
  try {
    return stripIgnoredCharacters(text);
  } catch {
    return text;
  }
}
