import type { Change, Severity } from '@braid/registry-client';
import { diff, type Change as Difference } from '@graphql-inspector/core';
import {
  buildSchema,
  isInputObjectType,
  isInterfaceType,
  isNonNullType,
  isObjectType,
  type GraphQLArgument,
  type GraphQLInputField,
  type GraphQLSchema,
} from 'graphql';

export interface DetectedChange extends Omit<Change, 'usage'> {
  /** For a breaking change: it breaks every operation that uses all of these schema coordinates. */
  readonly breaks?: readonly string[];
}

const SEVERITIES: Record<string, Severity> = { BREAKING: 'breaking', DANGEROUS: 'dangerous', NON_BREAKING: 'safe' };
const ADDITION = /^(TYPE|FIELD|FIELD_ARGUMENT|INPUT_FIELD|ENUM_VALUE|DIRECTIVE|DIRECTIVE_ARGUMENT)_ADDED$/;

/** The differences between two API schemas, classified by their effect on clients. */
export async function apiChanges(beforeSdl: string, afterSdl: string): Promise<DetectedChange[]> {
  const [before, after] = [buildSchema(beforeSdl, { assumeValid: true }), buildSchema(afterSdl, { assumeValid: true })];
  // Each use of @deprecated is listed a second time as a deprecation.
  const differences = (await diff(before, after)).filter(
    ({ type, message }) => !(type.startsWith('DIRECTIVE_USAGE') && /'@?deprecated'|'reason'/.test(message)),
  );

  const added = new Set(differences.filter(({ type }) => ADDITION.test(type)).map(({ path }) => path));
  const isInsideAddition = ({ type, path = '' }: Difference) =>
    (!ADDITION.test(type) && added.has(path)) ||
    path.split('.').some((_, length, parts) => added.has(parts.slice(0, length).join('.')));

  return differences.filter((each) => !isInsideAddition(each)).map((each) => changeOf(each, before, after));
}

export function bySeverity(changes: readonly DetectedChange[]): DetectedChange[] {
  return Object.values(SEVERITIES).flatMap((severity) => changes.filter((change) => change.severity === severity));
}

function changeOf(difference: Difference, before: GraphQLSchema, after: GraphQLSchema): DetectedChange {
  const { path = '', message, criticality } = difference;
  const parts = path.split('.').filter((part, at) => at === 0 || !part.startsWith('@'));
  const coordinate = coordinateOf(parts) || 'schema';

  // An input that becomes required breaks the operations that omit it, so their usage is found under its parent.
  if (
    isRequired(inputAt(after, parts)) &&
    !isRequired(inputAt(before, parts)) &&
    !/DESCRIPTION/.test(difference.type)
  ) {
    return { severity: 'breaking', coordinate, message, breaks: [coordinateOf(parts.slice(0, -1))] };
  }
  const severity =
    path.endsWith('.@oneOf') && difference.type.endsWith('ADDED') ? 'breaking' : SEVERITIES[criticality.level]!;
  if (severity !== 'breaking') return { severity, coordinate, message };

  const { removedUnionMemberTypeName, removedInterfaceName } = difference.meta as Record<string, string | undefined>;
  const partner = removedUnionMemberTypeName ?? removedInterfaceName;
  return { severity, coordinate, message, breaks: partner ? [coordinate, partner] : [coordinate] };
}

function coordinateOf([owner = '', member, argument]: string[]): string {
  if (member === undefined) return owner;
  if (owner.startsWith('@')) return `${owner}(${member}:)`;
  return argument === undefined ? `${owner}.${member}` : `${owner}.${member}(${argument}:)`;
}

type Input = GraphQLArgument | GraphQLInputField;

function inputAt(schema: GraphQLSchema, [owner = '', member = '', argument]: string[]): Input | undefined {
  if (owner.startsWith('@')) return schema.getDirective(owner.slice(1))?.args.find(({ name }) => name === member);
  const type = schema.getType(owner);
  if (isInputObjectType(type)) return type.getFields()[member];
  if (!isObjectType(type) && !isInterfaceType(type)) return undefined;
  return type.getFields()[member]?.args.find(({ name }) => name === argument);
}

function isRequired(input: Input | undefined): boolean {
  return input !== undefined && isNonNullType(input.type) && input.defaultValue === undefined;
}
