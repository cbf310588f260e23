import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { eventually } from '@braid/kit/testing';
import { expect } from 'vitest';
import { startBalancer } from '../chaos/balancer.js';
import { scratchFolder } from '../support/scratch-folder.js';
import { freePort, type Killable } from './killable.js';
import { postgresProcess, runSql, standbyProcess } from './servers.js';

export type Demotion = 'restart as a standby' | 'turn read-only';

/** A primary and a streaming standby behind one address, as a managed service has them. */
export interface ReplicatedPostgres {
  readonly url: string;
  /** The first primary, yet to be started. */
  readonly primary: Killable;
  startStandby(): Promise<void>;
  /** The primary stops taking writes, and still answers at the address. The standby catches up. */
  demote(how: Demotion): Promise<void>;
  /** Promotes the standby and moves the address to it. Connections to the former primary stay open. */
  promote(): Promise<void>;
  remove(): Promise<void>;
}

const urlAt = (port: number) => `postgres://postgres@127.0.0.1:${port}/postgres`;

export async function prepareReplicatedPostgres(initdb: string): Promise<ReplicatedPostgres> {
  const [primaryFolder, standbyFolder] = [await scratchFolder(), await scratchFolder()];
  const [primaryPort, standbyPort] = [await freePort(), await freePort()];
  const primary = await postgresProcess(initdb, primaryPort, primaryFolder.path);
  const address = await startBalancer([primaryPort]);
  let standby: Killable | undefined;

  return {
    url: urlAt(address.port),
    primary,
    async startStandby() {
      standby = await standbyProcess(initdb, standbyPort, standbyFolder.path, primaryPort);
      await standby.start();
      const streaming = "select from pg_stat_replication where state = 'streaming'";
      await eventually(async () => expect(await runSql(urlAt(primaryPort), streaming)).toHaveLength(1));
    },
    async demote(how) {
      if (how === 'restart as a standby') {
        // A fast shutdown waits until the standby has all of the log.
        await primary.kill('SIGINT');
        await writeFile(join(primaryFolder.path, 'standby.signal'), '');
        return primary.start();
      }
      await runSql(urlAt(primaryPort), 'alter system set default_transaction_read_only = on');
      await runSql(urlAt(primaryPort), 'select pg_reload_conf()');
      const caughtUp = `select from pg_stat_replication
        where flush_lsn >= pg_current_wal_flush_lsn() and current_setting('transaction_read_only')::boolean`;
      await eventually(async () => expect(await runSql(urlAt(primaryPort), caughtUp)).toHaveLength(1));
    },
    async promote() {
      expect(await runSql(urlAt(standbyPort), 'select pg_promote() as promoted')).toEqual([{ promoted: true }]);
      address.pointAt([standbyPort]);
    },
    async remove() {
      // Killed outright, PostgreSQL would leave its shared memory behind.
      primary.thaw();
      await standby?.kill('SIGINT');
      await primary.kill('SIGINT');
      address.close();
      await Promise.all([primaryFolder.remove(), standbyFolder.remove()]);
    },
  };
}
