import { describeAction } from '@braid/registry-client';
import type { Bearer, Proposal, ProposedSubgraph, Report, Version } from '@braid/registry-client';
import type { Logger } from '@braid/runtime';
import type { Assessed } from '../assess/assess.js';
import { Rejection } from '../rejection.js';
import { noteAnnounced, unannounced } from '../store/announcements.js';
import type { Db, VersionRow } from '../store/tables.js';
import { appendVersion, asVersion, findVersion, graphOf, latestVersion, type NewVersion } from '../store/versions.js';
import type { Addresses } from './addresses.js';
import { blankReport, requireOwnSubgraphs, review, withUsage, type Reviewers } from './review.js';

interface Parts extends Reviewers {
  readonly addresses: Addresses;
  readonly logger: Logger;
}

type Alongside = (tx: Db) => Promise<void>;

const NOT_YET_DEPLOYED = 'undeployed:';

/** The ways to make a version. */
export class Publishing {
  #turn: Promise<unknown> = Promise.resolve();

  constructor(private readonly parts: Parts) {}

  async check(bearer: Bearer, given: Proposal): Promise<Report> {
    const proposal = this.#admit(bearer, given);
    const base = await latestVersion(this.parts.db);
    return (await review(this.parts, { bearer, proposal, base, urlOfNew: NOT_YET_DEPLOYED })).report;
  }

  async publish(bearer: Bearer, given: Proposal): Promise<Report> {
    const proposal = this.#admit(bearer, given);
    return await this.#onLatest((base) => this.#publishOn(base, bearer, proposal));
  }

  /**
   * Publishes the schemas that subgraphs have started with, unless they started with the same ones last time: a restart
   * must not undo what was published or rolled back since. It is forced, as the old schema is no longer being served.
   */
  async announce(bearer: Bearer, running: readonly ProposedSubgraph[]): Promise<Report> {
    const { db } = this.parts;
    const admitted = this.#admit(bearer, { subgraphs: running }).subgraphs;
    return await this.#onLatest(async (base) => {
      const news = await unannounced(db, admitted);
      if (news.length === 0) return blankReport(base);

      // A subgraph that an admin has routed elsewhere stays there.
      const urlOf = (name: string) => base?.members.find((member) => member.name === name)?.url;
      const subgraphs = news.map((subgraph) => ({ ...subgraph, url: urlOf(subgraph.name) ?? subgraph.url }));
      const report = await this.#publishOn(base, bearer, { subgraphs, force: true }, (tx) => noteAnnounced(tx, news));
      if (report?.verdict === 'unchanged') await noteAnnounced(db, news);
      return report;
    });
  }

  /** Makes a new version with an old one's subgraphs. Usage is reported but stops nothing: this is the way back. */
  rollback({ name: author }: Bearer, to: number | undefined): Promise<Version> {
    const { db, assessor, usage } = this.parts;
    return this.#onLatest(async (base) => {
      if (!base) throw new Rejection(409, 'Nothing is published yet, so there is nothing to roll back.');
      const target = await this.#rollbackTarget(base, to);
      const graph = await graphOf(db, target);
      // A stored graph is not composed again, so it has no problems.
      const assessed = (await assessor.assess({ before: await graphOf(db, base), after: graph })) as Assessed;
      const changes = await withUsage(assessed.changes, usage);
      const action = { kind: 'rollback', to: target.number } as const;
      return await this.#append(base, { parent: target.parent, graph, action, changes, author });
    });
  }

  async #rollbackTarget(base: VersionRow, to: number | undefined): Promise<VersionRow> {
    const number = to ?? base.parent;
    if (number === null) throw new Rejection(409, 'There is no earlier publish to return to. Name a version.');
    if (number === base.number) throw new Rejection(409, `Version ${number} is the current one. Name an earlier one.`);
    const target = await findVersion(this.parts.db, number);
    if (!target) throw new Rejection(404, `There is no version ${number}. The latest is ${base.number}.`);
    return target;
  }

  #admit(bearer: Bearer, proposal: Proposal): Proposal & { subgraphs: ProposedSubgraph[] } {
    requireOwnSubgraphs(bearer, proposal);
    const stored = (each: ProposedSubgraph) => ({ ...each, url: each.url && this.parts.addresses.toStored(each.url) });
    return { ...proposal, subgraphs: (proposal.subgraphs ?? []).map(stored) };
  }

  async #publishOn(
    base: VersionRow | undefined,
    bearer: Bearer,
    proposal: Proposal,
    alongside?: Alongside,
  ): Promise<Report | undefined> {
    const { report, passed } = await review(this.parts, { bearer, proposal, base });
    if (!passed) return report;
    const next = { ...passed, parent: base?.number ?? null, changes: report.changes, author: bearer.name };
    const version = await this.#append(base, next, alongside);
    return version && { ...report, verdict: 'published', version: version.number };
  }

  async #append(base: VersionRow | undefined, next: NewVersion, alongside?: Alongside): Promise<Version | undefined> {
    const row = await appendVersion(this.parts.db, base, next, alongside);
    if (row) this.parts.logger.info({ version: row.number, author: row.author }, describeAction(row.action));
    return row && asVersion(row);
  }

  /**
   * Runs `attempt` on the latest version, and again on the next for as long as another replica writes that first.
   * Composing is too slow to do under a database lock.
   */
  #onLatest<Result>(attempt: (base: VersionRow | undefined) => Promise<Result | undefined>): Promise<Result> {
    const outcome = this.#turn.then(async () => {
      for (;;) {
        const result = await attempt(await latestVersion(this.parts.db));
        if (result) return result;
      }
    });
    this.#turn = outcome.catch(() => {});
    return outcome;
  }
}
