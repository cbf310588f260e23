import { meets, rulesOver, type AccessRule } from '@braid/supergraph';
import { getNamedType } from 'graphql';
import type { FieldGroup } from './collect-fields.js';
import type { Field } from './selection.js';
import type { Ask, Question } from './variants.js';

/** Applies `@authenticated` and `@requiresScopes` to the fields of one operation. */
export class Authorizer {
  /** Whether it has met a field that not every client may read. */
  isGuarded = false;

  constructor(
    private readonly rules: ReadonlyMap<string, AccessRule>,
    private readonly ask: Ask,
  ) {}

  /** `definitions` are the field and, where another field answers for it, that one too. */
  allows({ type, fields }: FieldGroup, definitions: readonly Field[]): boolean {
    if (this.rules.size === 0) return true;
    const parents = new Set([type, ...fields.map(({ on }) => on)]);
    const rules = [...parents].flatMap((parent) =>
      definitions.flatMap((field) => rulesOver(this.rules, parent.name, field.name, getNamedType(field.type).name)),
    );
    this.isGuarded ||= rules.length > 0;
    return rules.every((rule) => this.ask(`access ${JSON.stringify(rule)}`, isMet(rule)));
  }
}

function isMet(rule: AccessRule): Question<boolean> {
  return ({ identity }) => meets(identity, rule);
}
