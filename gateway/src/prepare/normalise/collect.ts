import {
  isAbstractType,
  isUnionType,
  Kind,
  type DirectiveNode,
  type FieldNode,
  type GraphQLCompositeType,
  type GraphQLSchema,
  type SelectionNode,
  type SelectionSetNode,
  type ValueNode,
} from 'graphql';
import type { Fragments } from '../document/measure.js';
import type { Ask, Question } from '../variants.js';

/** One active `@defer`. */
export interface Deferral {
  readonly node: DirectiveNode;
  readonly label: string | undefined;
  readonly enclosing: Deferral | undefined;
}

/** One mention of a field in the client's document. */
export interface Mention {
  readonly node: FieldNode;
  /** The type condition nearest to it. */
  readonly on: GraphQLCompositeType;
  readonly deferral: Deferral | undefined;
  /** Custom directives on the fragments around it. */
  readonly wrappers: readonly DirectiveNode[];
}

export interface Source {
  readonly set: SelectionSetNode;
  readonly deferral: Deferral | undefined;
}

export const GATEWAY_DIRECTIVES: ReadonlySet<string> = new Set(['skip', 'include', 'defer']);

/** The spec's CollectFields, with `@skip`, `@include` and `@defer` settled. */
export class Collector {
  readonly #deferrals = new Map<DirectiveNode, Map<Deferral | undefined, Deferral>>();

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly fragments: Fragments,
    private readonly ask: Ask,
    private readonly mayDefer: boolean,
  ) {}

  /** The mentions that apply to `type`, by response key, in the order of the reply. */
  collect(
    parent: GraphQLCompositeType,
    type: GraphQLCompositeType,
    sources: readonly Source[],
  ): Map<string, Mention[]> {
    const fields = new Map<string, Mention[]>();
    const spread = new Set<string>();

    const walk = (set: SelectionSetNode, around: Omit<Mention, 'node'>): void => {
      for (const node of set.selections) {
        if (!this.#isIncluded(node)) continue;
        if (node.kind === Kind.FIELD) {
          const key = (node.alias ?? node.name).value;
          const mentions = fields.get(key) ?? [];
          fields.set(key, mentions);
          mentions.push({ ...around, node });
          continue;
        }

        const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : this.fragments.get(node.name.value);
        const condition = fragment?.typeCondition && this.schema.getType(fragment.typeCondition.name.value);
        const on = (condition as GraphQLCompositeType | undefined) ?? around.on;
        if (!fragment || !this.#applies(on, type)) continue;

        const deferral = this.#deferralOf(node, around.deferral);
        if (node.kind === Kind.FRAGMENT_SPREAD && !deferral) {
          if (spread.has(node.name.value)) continue;
          spread.add(node.name.value);
        }
        const custom = node.directives?.filter(({ name }) => !GATEWAY_DIRECTIVES.has(name.value)) ?? [];
        walk(fragment.selectionSet, { on, deferral, wrappers: [...around.wrappers, ...custom] });
      }
    };

    for (const { set, deferral } of sources) walk(set, { on: parent, deferral, wrappers: [] });
    return fields;
  }

  #applies(condition: GraphQLCompositeType, type: GraphQLCompositeType): boolean {
    return (
      condition === type || (isAbstractType(condition) && !isUnionType(type) && this.schema.isSubType(condition, type))
    );
  }

  #isIncluded({ directives = [] }: SelectionNode): boolean {
    return directives.every((directive) => {
      if (directive.name.value === 'skip') return !this.#holds(directive, false);
      return directive.name.value !== 'include' || this.#holds(directive, false);
    });
  }

  #holds(directive: DirectiveNode, whenAbsent: boolean): boolean {
    const condition = argumentOf(directive, 'if');
    if (condition?.kind !== Kind.VARIABLE) return condition?.kind === Kind.BOOLEAN ? condition.value : whenAbsent;
    return this.ask(`$${condition.name.value} ${whenAbsent}`, isTrue(condition.name.value, whenAbsent));
  }

  #deferralOf({ directives }: SelectionNode, enclosing: Deferral | undefined): Deferral | undefined {
    const node = directives?.find(({ name }) => name.value === 'defer');
    if (!node || !this.mayDefer || !this.ask('defer', canDefer) || !this.#holds(node, true)) return enclosing;

    const label = argumentOf(node, 'label');
    const known = this.#deferrals.get(node) ?? new Map<Deferral | undefined, Deferral>();
    const deferral = known.get(enclosing) ?? {
      node,
      enclosing,
      label: label?.kind === Kind.STRING ? label.value : undefined,
    };
    this.#deferrals.set(node, known.set(enclosing, deferral));
    return deferral;
  }
}

export function argumentOf(node: Pick<FieldNode, 'arguments'>, name: string): ValueNode | undefined {
  return node.arguments?.find((argument) => argument.name.value === name)?.value;
}

// Questions outlive the preparing that asked them, so they are made out here, where they hold none of its state.
const canDefer: Question<boolean> = (circumstances) => circumstances.canDefer;

function isTrue(name: string, whenAbsent: boolean): Question<boolean> {
  return ({ variables: { coerced } }) => (Object.hasOwn(coerced, name) ? coerced[name] === true : whenAbsent);
}
