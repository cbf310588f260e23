import { Supergraph } from '@apollo/federation-internals';
import {
  bothOf,
  meets,
  nodeLookupsIn,
  readAccessRules,
  readPolicyRules,
  rulesOver,
  type AccessRule,
} from '@braid/supergraph';
import { buildSchema, getNamedType, isInterfaceType, isObjectType, type GraphQLNamedType } from 'graphql';
import type { Graph } from '../graph/graph.js';
import type { DetectedChange } from './api-changes.js';

const ACCESS_SPECS = /specs\.apollo\.dev\/(authenticated|requiresScopes|policy)/;

/** A field that is open to anyone has no rule. */
type Access = AccessRule | undefined;

/** Changes to who may read a field. The API schema does not show them, but the gateway enforces them. */
export function accessChanges(before: Graph, after: Graph): DetectedChange[] {
  if (![before, after].some(({ supergraph }) => ACCESS_SPECS.test(supergraph))) return [];
  const [was, now] = [accessByField(before), accessByField(after)];
  return [
    ...changesBetween(was.scopes, now.scopes, now.lookups, describeScopes),
    ...changesBetween(was.policies, now.policies, now.lookups, describePolicies),
  ];
}

function changesBetween(
  earlier: ReadonlyMap<string, Access>,
  access: ReadonlyMap<string, Access>,
  lookups: ReadonlySet<string>,
  describeAccess: (access: Access) => string,
): DetectedChange[] {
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

function accessByField({ supergraph, api }: Graph): {
  scopes: Map<string, Access>;
  policies: Map<string, Access>;
  lookups: Set<string>;
} {
  const { schema } = Supergraph.build(supergraph, { supportedFeatures: null, validateSupergraph: false });
  const types = Object.values(buildSchema(api, { assumeValid: true }).getTypeMap());
  return {
    scopes: applyRules(types, readAccessRules(schema)),
    policies: applyRules(types, readPolicyRules(schema)),
    // The gateway answers `node(id)` through these fields, and under their rules.
    lookups: new Set(nodeLookupsIn(schema).map(({ coordinate }) => coordinate)),
  };
}

function applyRules(types: readonly GraphQLNamedType[], rules: ReadonlyMap<string, AccessRule>): Map<string, Access> {
  const access = new Map<string, Access>();
  for (const parent of types) {
    if (!isObjectType(parent) && !isInterfaceType(parent)) continue;
    for (const { name, type } of Object.values(parent.getFields())) {
      const over = rulesOver(rules, parent.name, name, getNamedType(type).name);
      access.set(`${parent.name}.${name}`, over.length > 0 ? over.reduce(bothOf) : undefined);
    }
  }
  return access;
}

function allowsAllOf(access: Access, other: Access): boolean {
  if (!access || !other) return !access;
  return other.every((scopes) => meets({ scopes: new Set(scopes) }, access));
}

function describeScopes(access: Access): string {
  if (!access) return 'anyone';
  if (access.some((scopes) => scopes.length === 0)) return 'signed-in callers';
  return `callers with the scopes ${listAlternatives(access)}`;
}

function describePolicies(access: Access): string {
  return access ? `callers who meet the policies ${listAlternatives(access)}` : 'callers under no policy';
}

function listAlternatives(rule: AccessRule): string {
  return [...new Set(rule.map((names) => `[${[...new Set(names)].sort().join(', ')}]`))].join(' or ');
}
