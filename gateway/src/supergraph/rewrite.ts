import { ENFORCED_FEATURES } from '@braid/supergraph';
import { Kind, parse, print, visit, type ConstDirectiveNode, type DirectiveNode } from 'graphql';

/** Adjusts a supergraph so that Apollo's gateway loads it, and plans it correctly. Its meaning stays the same. */
export function rewriteForPlanner(sdl: string): string {
  return print(
    visit(parse(sdl), {
      Directive: withoutEnforcedPurpose,
      ObjectTypeDefinition: { leave: resolvableKeysFirst },
      InterfaceTypeDefinition: { leave: resolvableKeysFirst },
    }),
  );
}

// Apollo's gateway refuses any feature linked `for: SECURITY` that it does not enforce. Braid enforces these itself.
function withoutEnforcedPurpose(directive: DirectiveNode): DirectiveNode | undefined {
  const links = directive.arguments?.some(
    ({ name, value }) => name.value === 'url' && value.kind === Kind.STRING && ENFORCED_FEATURES.includes(value.value),
  );
  if (!links) return undefined;
  return { ...directive, arguments: directive.arguments?.filter(({ name }) => name.value !== 'for') };
}

// To come back to a subgraph after a `@requires`, the planner takes the first key listed, resolvable or not.
function resolvableKeysFirst<T extends { directives?: readonly ConstDirectiveNode[] }>(type: T): T {
  const rank = (directive: ConstDirectiveNode): number =>
    Number(
      directive.arguments?.some(
        ({ name, value }) => name.value === 'resolvable' && value.kind === Kind.BOOLEAN && !value.value,
      ) ?? false,
    );
  return { ...type, directives: type.directives?.toSorted((a, b) => rank(a) - rank(b)) };
}
