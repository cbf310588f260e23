import { Supergraph } from '@apollo/federation-internals';
import { bothOf, meets, nodeLookupsIn, readAccessRules, rulesOver, type AccessRule } from '@braid/supergraph';
import { buildSchema, getNamedType, isInterfaceType, isObjectType } from 'graphql';
import type { Graph } from '../graph/graph.js';
import type { DetectedChange } from './api-changes.js';

/** A field that is open to anyone has no rule. */
type Access = AccessRule | undefined;

/** Changes to who may read a field. The API schema does not show them, but the gateway enforces them. */
export function accessChanges(before: Graph, after: Graph): DetectedChange[] {
  const earlier = accessByField(before).access;
  const { access, lookups } = accessByField(after);
  return [...access].flatMap(([coordinate, now]): DetectedChange[] => {
    const was = earlier.get(coordinate);
    if (!earlier.has(coordinate) || (allowsAllOf(now, was) && allowsAllOf(was, now))) return [];
    const message = `Field '${coordinate}' is now open to ${describeAccess(now)}, and was to ${describeAccess(was)}`;
    if (allowsAllOf(now, was)) return [{ severity: 'dangerous', coordinate, message }];
    // Usage does not say who was signed in, so any use of the field counts.
    return [coordinate, ...(lookups.has(coordinate) ? ['Query.node'] : [])].map((used) => ({
      severity: 'breaking',
      coordinate,
      message: used === coordinate ? message : `${message}, also through '${used}'`,
      breaks: [used],
    }));
  });
}

function accessByField({ supergraph, api }: Graph): { access: Map<string, Access>; lookups: Set<string> } {
  const { schema } = Supergraph.build(supergraph, { supportedFeatures: null, validateSupergraph: false });
  const rules = readAccessRules(schema);
  const access = new Map<string, Access>();
  for (const parent of Object.values(buildSchema(api, { assumeValid: true }).getTypeMap())) {
    if (!isObjectType(parent) && !isInterfaceType(parent)) continue;
    for (const { name, type } of Object.values(parent.getFields())) {
      const over = rulesOver(rules, parent.name, name, getNamedType(type).name);
      access.set(`${parent.name}.${name}`, over.length > 0 ? over.reduce(bothOf) : undefined);
    }
  }
  // The gateway answers `node(id)` through these fields, and under their rules.
  return { access, lookups: new Set(nodeLookupsIn(schema).map(({ coordinate }) => coordinate)) };
}

function allowsAllOf(access: Access, other: Access): boolean {
  if (!access || !other) return !access;
  return other.every((scopes) => meets({ scopes: new Set(scopes) }, access));
}

function describeAccess(access: Access): string {
  if (!access) return 'anyone';
  if (access.some((scopes) => scopes.length === 0)) return 'signed-in callers';
  const alternatives = access.map((scopes) => `[${[...new Set(scopes)].sort().join(', ')}]`);
  return `callers with the scopes ${[...new Set(alternatives)].join(' or ')}`;
}
