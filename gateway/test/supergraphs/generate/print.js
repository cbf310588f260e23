// Writes a subgraph's declarations as the SDL that its team would publish.
import { isAbstract, possibleTypes } from './schema.js';

const IMPORTS = 'key shareable external requires provides override inaccessible interfaceObject context fromContext';
const LINK = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ${JSON.stringify(
  IMPORTS.split(' ').map((name) => `@${name}`),
)})`;
const IN_EVERY_SUBGRAPH =
  'directive @suffix(text: String!) on FIELD  scalar Json  enum Size { S M L }  input Filter { text: String sizes: [Size!] }';

/** Each type is on one line. */
export function printSubgraph(split, subgraph, random) {
  const types = split.schema.types.flatMap((type) => subgraph.types.get(type) ?? []);
  const lines = types.map((declaration) => printType(split, subgraph, declaration, random));
  return [...(subgraph.isFederation1 ? [] : [LINK]), IN_EVERY_SUBGRAPH, ...lines].join('\n');
}

function printType(split, subgraph, declaration, random) {
  const { type, fields, members, isInterfaceObject } = declaration;
  const contexts = declaration.contexts.map((name) => `@context(name: "${name}")`);
  if (type.kind === 'union') return words('union', type.name, contexts, '=', namesOf(members).join(' | '));

  const isInterface = isAbstract(type) && !isInterfaceObject;
  const interfaces = [...subgraph.types.values()]
    .filter((other) => other.type.kind === 'interface' && other.members.has(type))
    .map((other) => other.type);
  if (declaration.implementsParent) interfaces.push(type.parent);
  const keys = declaration.omitsKeys ? [] : declaration.keys;
  const isExtension = canExtend(split, subgraph, declaration) && random.chance(0.7);

  const printed = [...fields.values()].map((placement) => {
    const isOwnKey = keys.some(({ selections }) => selections.some(({ name }) => name === placement.field.name));
    const isShareable = !subgraph.isFederation1 && !isInterface && !isOwnKey && isShared(split, placement);
    return printField(placement, { isShareable, isExternal: placement.external || (isExtension && isOwnKey) });
  });
  return words(
    isExtension && 'extend',
    isInterface ? 'interface' : 'type',
    type.name,
    interfaces.length > 0 && `implements ${namesOf(interfaces).join(' & ')}`,
    isInterfaceObject && '@interfaceObject',
    keys.map((key) => `@key(fields: ${quoted(key.selections)}${key.resolvable ? '' : ', resolvable: false'})`),
    contexts,
    `{ ${printed.join('  ')} }`,
  );
}

/** Federation 1 takes an extension to know its base type's key, so one that only requires that key is not extended. */
function canExtend(split, subgraph, { type, fields }) {
  if (!subgraph.isFederation1 || type.kind !== 'entity') return false;
  const base = split.subgraphs.find(({ types }) => types.has(type));
  return base !== subgraph && [...fields.values()].every(({ field, external }) => !(external && field.identify));
}

function isShared(split, { field, external }) {
  if (external) return false;
  return possibleTypes(field.parent).some((type) => {
    const own = type.fields.get(field.name);
    return own.isProvided || split.ownersOf(own).length > (own.isOverridden ? 2 : 1);
  });
}

function printField(placement, { isShareable, isExternal }) {
  const { field, requires, provides, override, inaccessible } = placement;
  const contextual = (field.contexts ?? []).map(({ argument, name, selections, type, lists }) => {
    const selection = selections[0].on ? printFieldSet(selections) : `{ ${printFieldSet(selections)} }`;
    return `${argument}: ${'['.repeat(lists)}${type}${']'.repeat(lists)} @fromContext(field: "$${name} ${selection}")`;
  });
  const parameters = [...(field.arguments ? [field.arguments.sdl] : []), ...contextual];

  let type = (placement.target ?? field.target)?.name ?? field.type;
  for (let level = 0; level < field.lists; level++) type = `[${type}${field.itemsNonNull ? '!' : ''}]`;
  return words(
    `${field.name}${parameters.length > 0 ? `(${parameters.join(', ')})` : ''}:`,
    `${type}${field.nonNull || placement.nonNull ? '!' : ''}`,
    isExternal && '@external',
    isShareable && '@shareable',
    inaccessible && '@inaccessible',
    requires && `@requires(fields: ${quoted(requires)})`,
    provides && `@provides(fields: ${quoted(provides)})`,
    override && `@override(from: "${override.from}"${override.label ? `, label: "${override.label}"` : ''})`,
  );
}

function printFieldSet(selections) {
  const printed = selections.map((selection) => {
    const given = Object.entries(selection.arguments ?? {}).map(([name, value]) => `${name}: ${JSON.stringify(value)}`);
    const head = selection.on ? `... on ${selection.on.name}` : selection.name;
    const below = selection.selections && `{ ${printFieldSet(selection.selections)} }`;
    return words(given.length > 0 ? `${head}(${given.join(', ')})` : head, below);
  });
  return printed.join(' ');
}

const quoted = (selections) => JSON.stringify(printFieldSet(selections));
const namesOf = (types) => [...types].map(({ name }) => name);
const words = (...parts) => parts.flat().filter(Boolean).join(' ');
