import type { Contract, ContractDefinition, Problem } from '@braid/registry-client';
import { sql } from 'kysely';
import type { ContractGraph } from '../graph/contract.js';
import { digest } from './schemas.js';
import type { Db } from './tables.js';

/** A contract, with the API schema that its gateways serve now. */
export type ServedContract = ContractDefinition & { readonly api: string };

const DEFINITION = ['name', 'includeTags', 'excludeTags'] as const;
const DESCRIPTION = [...DEFINITION, 'createdAt', 'version', 'problems'] as const;

export async function listContracts(db: Db): Promise<Contract[]> {
  return (await db.selectFrom('contracts').select(DESCRIPTION).orderBy('name').execute()).map(toContract);
}

export function servedContracts(db: Db): Promise<ServedContract[]> {
  return db
    .selectFrom('contracts')
    .select([...DEFINITION, 'api'])
    .orderBy('name')
    .execute();
}

/** What a poll needs to know: the hash of the contract's supergraph, and whether a later version is still to filter. */
export function contractState(db: Db, name: string): Promise<{ hash: string; isBehind: boolean } | undefined> {
  return db
    .selectFrom('contracts')
    .select(['hash', sql<boolean>`tried_version < (select max(number) from versions)`.as('isBehind')])
    .where('name', '=', name)
    .executeTakeFirst();
}

export function contractsBehind(db: Db, version: number): Promise<ContractDefinition[]> {
  return db.selectFrom('contracts').select(DEFINITION).where('triedVersion', '<', version).execute();
}

export function contractGraph(db: Db, name: string): Promise<(ContractGraph & { hash: string }) | undefined> {
  return db.selectFrom('contracts').select(['supergraph', 'api', 'hash']).where('name', '=', name).executeTakeFirst();
}

export async function saveContract(
  db: Db,
  { name, includeTags, excludeTags }: ContractDefinition,
  graph: ContractGraph,
  version: number,
): Promise<void> {
  const values = { includeTags: [...includeTags], excludeTags: [...excludeTags], ...columnsOf(graph, version) };
  await db
    .insertInto('contracts')
    .values({ name, ...values })
    .onConflict((conflict) => conflict.column('name').doUpdateSet(values))
    .execute();
}

/** Records what filtering a version gave. With problems, the contract goes on serving its last graph. */
export async function advanceContract(
  db: Db,
  name: string,
  outcome: { readonly graph: ContractGraph } | { readonly problems: readonly Problem[] },
  version: number,
): Promise<void> {
  const values =
    'graph' in outcome
      ? columnsOf(outcome.graph, version)
      : { triedVersion: version, problems: JSON.stringify(outcome.problems) };
  await db.updateTable('contracts').set(values).where('name', '=', name).where('triedVersion', '<', version).execute();
}

export async function deleteContract(db: Db, name: string): Promise<Contract | undefined> {
  const row = await db.deleteFrom('contracts').where('name', '=', name).returning(DESCRIPTION).executeTakeFirst();
  return row && toContract(row);
}

function columnsOf({ supergraph, api }: ContractGraph, version: number) {
  return { supergraph, api, hash: digest(supergraph), version, triedVersion: version, problems: '[]' };
}

function toContract({ createdAt, ...row }: Omit<Contract, 'createdAt'> & { createdAt: Date }): Contract {
  return { ...row, createdAt: createdAt.toISOString() };
}
