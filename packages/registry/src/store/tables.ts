import type { Action, Change, CheckResult, CheckSummary, OperationKind, Problem } from '@braid/registry-client';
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

/** A schema that a kept check would change. The published one is referred to, as it is never deleted. */
export interface KeptSchema {
  readonly subgraph: string;
  readonly beforeHash: string | null;
  readonly after: string | null;
}

/** The tables `traffic` and `report_ids` are reached only through the SQL in their own modules. */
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
  tokens: { name: string; hash: string; subgraph: string | null; contract: string | null; createdAt: Generated<Date> };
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
    contract: string | null;
  };
  /** The operations that have traffic of their own. */
  operations: {
    id: string;
    name: string | null;
    kind: OperationKind | null;
    contract: string | null;
    text: string | null;
    /** The day on which a gateway last sent the text. Null when there is no text. */
    textDay: number | null;
    /** The limits of the gateway that last reported it. */
    costLimit: number | null;
    listSize: number | null;
  };
  checks: {
    id: Generated<number>;
    summary: JSONColumnType<Omit<CheckSummary, 'id' | 'createdAt'>>;
    result: JSONColumnType<CheckResult>;
    schemas: JSONColumnType<KeptSchema[]>;
    createdAt: Generated<Date>;
  };
  contracts: {
    name: string;
    includeTags: string[];
    excludeTags: string[];
    supergraph: string;
    api: string;
    /** The hash of `supergraph`. */
    hash: string;
    /** The version that `supergraph` was filtered from. */
    version: number;
    /** The latest version that was filtered. If it is later than `version`, `problems` says why that failed. */
    triedVersion: number;
    problems: JSONColumnType<Problem[]>;
    createdAt: Generated<Date>;
  };
}

export type Db = Kysely<Tables>;

export type VersionRow = Selectable<Tables['versions']>;
