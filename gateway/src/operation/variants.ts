import type { Identity } from '../request/context.js';
import type { Variables } from './variables.js';

/** Everything about a request, besides its document, that can change its plan. */
export interface Conditions {
  readonly variables: Variables;
  readonly identity: Identity | undefined;
  readonly grantedPolicies?: readonly string[] | undefined;
  /** Whether the client takes a response in parts. */
  readonly canDefer: boolean;
  /** From 0 up to 100, drawn once a request, for `@override(label: "percent(n)")`. */
  readonly roll: number;
}

type Answer = boolean | number;
export type Question<A extends Answer = Answer> = (conditions: Conditions) => A;

/** The only way that preparing may learn the conditions. `id` tells one question from another. */
export type Ask = <A extends Answer>(id: string, question: Question<A>) => A;

interface Branch<T> {
  question?: Question;
  answers?: Map<Answer, Branch<T>>;
  variant?: T;
}

/**
 * The prepared forms of one operation, in a tree of the questions that were asked while preparing them. A request
 * answers only those questions to find its form, so `@skip`, access rules and the rest cost nothing at run time.
 */
export class Variants<T> {
  readonly #root: Branch<T> = {};

  find(conditions: Conditions): T | undefined {
    let branch: Branch<T> | undefined = this.#root;
    while (branch?.question) branch = branch.answers?.get(branch.question(conditions));
    return branch?.variant;
  }

  add(conditions: Conditions, prepare: (ask: Ask) => T): T {
    const asked = new Map<string, { question: Question; answer: Answer }>();
    const variant = prepare(<A extends Answer>(id: string, question: Question<A>): A => {
      if (!asked.has(id)) asked.set(id, { question, answer: question(conditions) });
      return asked.get(id)?.answer as A;
    });

    let branch = this.#root;
    for (const { question, answer } of asked.values()) {
      branch.question = question;
      branch.answers ??= new Map();
      const next = branch.answers.get(answer) ?? {};
      branch.answers.set(answer, next);
      branch = next;
    }
    return (branch.variant = variant);
  }
}
