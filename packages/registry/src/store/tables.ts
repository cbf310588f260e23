import type { Action, Change } from '@braid/registry-client';
import type { Generated, JSONColumnType, Kysely, Selectable } from 'kysely';

/** A subgraph as it is stored in one version. */
export interface StoredSubgraph {
  readonly name: string;
  readonly url: string;
  /** The hash of its schema. */
  readonly hash: string;
  /** The version that first had that schema. */
  readonly since: number;
}

export interface Tables {
  /** Subgraph, supergraph and API schemas by hash, so that versions share the ones that did not change. */
  schemas: { hash: string; sdl: string };
  /** Append-only. The highest number is the current version. */
  versions: {
    number: number;
    /** The version that a rollback from this one returns to. */
    parent: number | null;
    supergraph: string;
    api: string;
    members: JSONColumnType<StoredSubgraph[]>;
    action: JSONColumnType<Action>;
    changes: JSONColumnType<Change[]>;
    author: string;
    createdAt: Generated<Date>;
  };
  /** The schema that each subgraph last started with. */
  announcements: { subgraph: string; hash: string };
  /** A token without a subgraph is a gateway's. */
  tokens: { name: string; hash: string; subgraph: string | null; createdAt: Generated<Date> };
  usage: {
    /** Days since 1 January 1970, in UTC. */
    day: number;
    key: string;
    operationId: string;
    operationName: string | null;
    clientName: string | null;
    clientVersion: string | null;
    coordinates: string[];
    requests: number;
    lastSeen: Date;
  };
}

export type Db = Kysely<Tables>;

export type VersionRow = Selectable<Tables['versions']>;
