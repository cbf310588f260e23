import { sql, type RawBuilder } from 'kysely';
import { RowWriter } from '../store/row-writer.js';
import { pagesOfKeys } from '../store/session.js';
import type { Stage } from './stage.js';

/** A column that refers to rows of the kind `to`, and the temporary table of what its values stand for. */
export interface Reference {
  readonly column: string;
  readonly to: string;
  readonly links: string;
  readonly isRequired: boolean;
}

export function referencesOf({ session: { kind, transfer } }: Stage): Reference[] {
  return Object.entries(transfer.columns).flatMap(([column, definition]) =>
    definition.type === 'reference'
      ? {
          column,
          to: definition.to,
          links: `links_${kind}_${column.toLowerCase()}`,
          isRequired: definition.required === true,
        }
      : [],
  );
}

/**
 * Resolves the staged rows' references in the services that own them, a page at a time, and reports the invalid ones.
 */
export async function resolveReferences(
  stage: Stage,
  stages: ReadonlyMap<string, Stage>,
  source: string,
  isAdapted: boolean,
): Promise<void> {
  const { db, transfer } = stage.session;
  for (const reference of referencesOf(stage)) {
    const [column, links] = [sql.id(reference.column), sql.id(reference.links)];
    await sql`create temporary table ${links} (key text collate "C", id text collate "C", reason text)`.execute(db);

    const acceptsAny = isAdapted && transfer.follows?.kind === reference.to;
    const writer = new RowWriter(db, reference.links);
    for await (const keys of pagesOfKeys(db, sql`select ${column} from ${stage.table}`)) {
      for (const link of await lookUp(stages.get(reference.to)!, keys, source, reference, acceptsAny))
        await writer.add(JSON.stringify(link));
    }
    await writer.finish();
    await sql`analyze ${links}`.execute(db);
    await stage.report(
      reference.column,
      sql`select position, reason from ${stage.table} as staged join ${links} as link on link.key = staged.${column}
          where reason is not null`,
    );
  }
}

/**
 * A key is an id in this file, an id in an earlier file of the same source, or one of Braid's own. Where a reference is
 * optional, 0 means none, as WordPress writes it, unless a row has that id.
 */
async function lookUp(
  { table, session }: Stage,
  keys: string[],
  source: string,
  { isRequired }: Reference,
  acceptsAny: boolean,
): Promise<unknown[]> {
  const { db, kind, transfer } = session;
  const isUnfit = sql.raw(acceptsAny ? 'false' : (transfer.unreferenceable?.when ?? 'false'));
  const missing = `is not among the ${kind} of this file or of earlier ones. Import those first, with the same --source`;
  // "limit 1" keeps each look-up on its index: a page is small beside the tables.
  const { rows } = await sql`
    select wanted.key, coalesce(staged.id, stored.id) as id, case
      when coalesce(staged.is_unreferenceable, stored.is_unreferenceable) then ${`names ${transfer.unreferenceable?.what}`}::text
      when coalesce(staged.id, stored.id) is not null then null
      when known.id is not null then 'names a row that was imported and has since been deleted'
      when wanted.key = '0' and not ${sql.lit(isRequired)} then null
      else ${missing}::text
    end as reason
    from unnest(${keys}::text[]) as wanted (key)
    left join lateral (select id, ${isUnfit} as is_unreferenceable from ${table} where key = wanted.key limit 1) as staged on true
    left join lateral (
      select id from imported_ids where staged.id is null and source = ${source} and key = wanted.key limit 1
    ) as known on true
    left join lateral (
      select id, ${isUnfit} as is_unreferenceable from ${sql.id(kind)}
      where staged.id is null and id = coalesce(known.id, wanted.key) limit 1
    ) as stored on true`.execute(db);
  return rows;
}

/** The staged rows as they will be stored, with Braid's ids in place of the file's. */
export function incomingRows(stage: Stage): RawBuilder<unknown> {
  const references = referencesOf(stage);
  const columns = stage.columns.map((column) => {
    const reference = references.find((known) => known.column.toLowerCase() === column.replaceAll('_', ''));
    return sql`${reference ? sql.id(reference.links, 'id') : sql.id('staged', column)} as ${sql.id(column)}`;
  });
  const joins = references.map(
    ({ column, links }) => sql`left join ${sql.id(links)} on ${sql.id(links, 'key')} = staged.${sql.id(column)}`,
  );
  return sql`(select position, ${sql.join(columns)} from ${stage.table} as staged ${sql.join(joins, sql` `)} where not is_stored)`;
}
