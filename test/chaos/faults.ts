import { setTimeout } from 'node:timers/promises';
import { expect } from 'vitest';
import { pick, shuffled, type Random } from '../faults/seeded-random.js';
import type { Deployment, Part } from './deployment.js';

export interface Fault {
  readonly kind: 'SIGKILL' | 'SIGSTOP' | 'SIGTERM' | 'failover';
  readonly part: Part;
  /** How long the part stays away. */
  readonly awayMs: number;
}

/** The long freeze outlasts the gateway's deadline. */
const AWAY_MS = {
  full: { SIGKILL: 3000, SIGSTOP: 12_000, SIGTERM: 0, failover: 5000 },
  short: { SIGKILL: 300, SIGSTOP: 1200, SIGTERM: 0, failover: 1200 },
};

/**
 * A rolling restart, then kills and freezes in a seeded order, then a failover of PostgreSQL. The full schedule kills and
 * freezes every part. The short one takes one replica of each pair, kills half of those and freezes the others.
 */
export function scheduleOf({ servers, pairs }: Deployment, length: keyof typeof AWAY_MS, random: Random): Fault[] {
  const faults = (part: Part, ...kinds: Fault['kind'][]) =>
    kinds.map((kind) => ({ kind, part, awayMs: AWAY_MS[length][kind] }));
  const replicas = length === 'full' ? pairs.flat() : pairs.map((pair) => pick(random, pair));
  const sudden = [
    ...servers.flatMap((part) => faults(part, 'SIGKILL', 'SIGSTOP')),
    ...shuffled(random, replicas).flatMap((part, at) =>
      length === 'full' ? faults(part, 'SIGKILL', 'SIGSTOP') : faults(part, at % 2 ? 'SIGKILL' : 'SIGSTOP'),
    ),
  ];
  return [
    ...replicas.flatMap((part) => faults(part, 'SIGTERM')),
    ...shuffled(random, sudden),
    ...faults(servers[0]!, 'failover'),
  ];
}

/** Takes the part away and brings it back. Resolves to when it was thawed, or its start or promotion began. */
export async function inflict({ postgres }: Deployment, fault: Fault): Promise<number> {
  const { kind, awayMs } = fault;
  const { name, process } = fault.part;
  if (kind === 'failover') {
    await postgres.startStandby();
    await postgres.demote('restart as a standby');
    await setTimeout(awayMs);
    const promotedAt = performance.now();
    await postgres.promote();
    return promotedAt;
  }

  if (kind === 'SIGSTOP') process.freeze();
  else expect(await process.kill(kind), `the exit status of ${name}`).toBe(kind === 'SIGTERM' ? 0 : null);
  await setTimeout(awayMs);

  const restoredAt = performance.now();
  if (kind === 'SIGSTOP') process.thaw();
  else await process.start();
  return restoredAt;
}
