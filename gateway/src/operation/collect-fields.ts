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
import type { Fragments } from './document-limits.js';
import { isWithin, NOT_DEFERRED, type DeferGroup, type DeferredFragment } from './selection.js';
import type { Ask, Question } from './variants.js';

/** A field node of the client's document, and what surrounds it. */
export interface CollectedField {
  readonly node: FieldNode;
  /** The nearest type condition. */
  readonly on: GraphQLCompositeType;
  readonly deferred: DeferredFragment | undefined;
  /** The custom directives of the fragments around it. */
  readonly fragmentDirectives: readonly DirectiveNode[];
}

/** The field nodes that share one response key on one type. */
export interface FieldGroup {
  readonly type: GraphQLCompositeType;
  readonly responseKey: string;
  readonly fields: readonly [CollectedField, ...CollectedField[]];
  readonly deferGroup: DeferGroup;
}

export interface CollectedFields {
  /** In the order of the response. */
  readonly groups: readonly FieldGroup[];
  /** The deferred fragments that begin in this selection set and apply to the type. */
  readonly deferred: ReadonlySet<DeferredFragment>;
}

/** A selection set of the document, and the deferred fragment that it stands in. */
export interface SelectionSource {
  readonly set: SelectionSetNode;
  readonly deferred: DeferredFragment | undefined;
}

type Surroundings = Omit<CollectedField, 'node'>;

const GATEWAY_DIRECTIVES: ReadonlySet<string> = new Set(['skip', 'include', 'defer']);

/** The spec's CollectFields, with `@skip`, `@include` and `@defer` settled. */
export class FieldCollector {
  readonly #deferGroups = new Map<string, DeferGroup>();
  #deferredCount = 0;

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly fragments: Fragments,
    private readonly ask: Ask,
  ) {}

  /** Gives the function that collects the fields of `sources`, which select on `parent`, for one of its types. */
  collector(
    parent: GraphQLCompositeType,
    sources: readonly SelectionSource[],
    mayDefer: boolean,
  ): (type: GraphQLCompositeType) => CollectedFields {
    // The types of one selection set share its deferred fragments.
    const known = new Map<string, DeferredFragment>();
    const deferredAt = (node: SelectionNode, enclosing: DeferredFragment | undefined): DeferredFragment | undefined => {
      const directive = mayDefer && node.directives?.find(({ name }) => name.value === 'defer');
      if (!directive || !this.ask('defer', canDefer) || !this.#holds(directive, true)) return undefined;
      const place = `${directive.loc?.start} ${enclosing?.id}`;
      const given = argumentOf(directive, 'label');
      const label = given?.kind === Kind.STRING ? given.value : undefined;
      if (!known.has(place)) known.set(place, { id: this.#deferredCount++, label, enclosing });
      return known.get(place);
    };

    return (type) => {
      const fields = new Map<string, [CollectedField, ...CollectedField[]]>();
      const begun = new Set<DeferredFragment>();
      const spread = new Set<string>();

      const walk = (set: SelectionSetNode, around: Surroundings): void => {
        for (const node of set.selections) {
          if (!this.#isIncluded(node)) continue;
          if (node.kind === Kind.FIELD) {
            const responseKey = (node.alias ?? node.name).value;
            const field = {
              node,
              on: around.on,
              deferred: around.deferred,
              fragmentDirectives: around.fragmentDirectives,
            };
            if (!fields.get(responseKey)?.push(field)) fields.set(responseKey, [field]);
            continue;
          }

          const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : this.fragments.get(node.name.value);
          const condition = fragment?.typeCondition && this.schema.getType(fragment.typeCondition.name.value);
          const on = (condition as GraphQLCompositeType | undefined) ?? around.on;
          if (!fragment || !this.#applies(on, type)) continue;

          const own = deferredAt(node, around.deferred);
          if (own) begun.add(own);
          const deferred = own ?? around.deferred;
          if (node.kind === Kind.FRAGMENT_SPREAD) {
            const visit = `${node.name.value} ${deferred?.id}`;
            if (spread.has(visit)) continue;
            spread.add(visit);
          }
          const fragmentDirectives = [...around.fragmentDirectives, ...customDirectivesOf(node)];
          walk(fragment.selectionSet, { on, deferred, fragmentDirectives });
        }
      };

      for (const { set, deferred } of sources) walk(set, { on: parent, deferred, fragmentDirectives: [] });
      const groups = [...fields].map(([responseKey, all]): FieldGroup => ({
        type,
        responseKey,
        fields: all,
        deferGroup: this.#deferGroupOf(all),
      }));
      return { groups, deferred: begun };
    };
  }

  /** A field is fetched for the outermost fragments that select it, and at once if any selection is not deferred. */
  #deferGroupOf(fields: readonly CollectedField[]): DeferGroup {
    if (fields.some(({ deferred }) => !deferred)) return NOT_DEFERRED;
    const all = [...new Set(fields.flatMap(({ deferred }) => deferred ?? []))].sort((a, b) => a.id - b.id);
    const outermost = all.filter(({ enclosing }) => !isWithin(enclosing, all));
    const ids = outermost.map(({ id }) => id).join();
    const group = this.#deferGroups.get(ids) ?? outermost;
    this.#deferGroups.set(ids, group);
    return group;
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
}

/** The directives that subgraphs are to obey. */
export function customDirectivesOf({ directives }: Pick<SelectionNode, 'directives'>): DirectiveNode[] {
  return directives?.filter(({ name }) => !GATEWAY_DIRECTIVES.has(name.value)) ?? [];
}

export function argumentOf(node: Pick<FieldNode, 'arguments'>, name: string): ValueNode | undefined {
  return node.arguments?.find((argument) => argument.name.value === name)?.value;
}

// A question is kept with the cached operation, so it is made out here, where it holds none of the collector's state.
const canDefer: Question<boolean> = (conditions) => conditions.canDefer;

function isTrue(name: string, whenAbsent: boolean): Question<boolean> {
  return ({ variables: { coerced } }) => (Object.hasOwn(coerced, name) ? coerced[name] === true : whenAbsent);
}
