import { doTypesOverlap, getNamedType, isCompositeType, isIntrospectionType, isLeafType, isUnionType } from 'graphql';

const ALIASES = [
  'id',
  'a',
  'b',
  'name',
  'channel',
  'pages',
  'height',
  '__proto__',
  'constructor',
  '_entities',
  'owner_1',
  'score',
];
const VARIABLES = {
  Int: [
    ['representations', 'Int', 1],
    ['v0', 'Int = 3', undefined],
  ],
  ID: [['id', 'ID!', '4']],
  String: [
    ['v1', 'String', 'x'],
    ['toString', 'String', undefined],
  ],
  Boolean: [
    ['yes', 'Boolean!', true],
    ['no', 'Boolean!', false],
    ['on', 'Boolean = true', undefined],
    ['off', 'Boolean! = false', undefined],
  ],
};

/** A random query. `random(n)` gives a whole number below n. Some have fields that cannot merge, and are not valid. */
export function randomQuery(schema, random) {
  const pick = (list) => list[random(list.length)];
  const composites = Object.values(schema.getTypeMap()).filter(
    (type) => isCompositeType(type) && !isIntrospectionType(type),
  );
  const used = new Map();
  const fragments = [];

  function valueOf(type) {
    if (random(2))
      return { Int: `${random(3)}`, ID: `"${random(9)}"`, String: `"s${random(2)}"`, Boolean: `${random(2) === 0}` }[
        type
      ];
    const variable = pick(VARIABLES[type]);
    used.set(variable[0], variable);
    return `$${variable[0]}`;
  }

  const condition = () => (random(7) ? '' : ` @${pick(['skip', 'include'])}(if: ${valueOf('Boolean')})`);

  function field(parent, depth) {
    const fields = isUnionType(parent) ? [] : Object.values(parent.getFields());
    const allowed = fields.filter(({ type }) => depth > 0 || isLeafType(getNamedType(type)));
    const alias = random(4) ? '' : `${pick(ALIASES)}: `;
    if (allowed.length === 0 || random(12) === 0) return `${alias}__typename${condition()}`;

    const { name, type, args } = pick(allowed);
    const given = args.filter((arg) => (String(arg.type).endsWith('!') && !arg.defaultValue) || random(2));
    const list = given.map((arg) => `${arg.name}: ${valueOf(getNamedType(arg.type).name)}`).join();
    const below = isLeafType(getNamedType(type)) ? '' : selectionSet(getNamedType(type), depth - 1);
    return `${alias}${name}${list && `(${list})`}${condition()}${below}`;
  }

  function selection(parent, depth, nesting) {
    if (nesting > 1 || random(isUnionType(parent) ? 1 : 4)) return field(parent, depth);
    const overlaps = (type) => doTypesOverlap(schema, parent, type);
    const reusable = fragments.filter((fragment) => overlaps(fragment.on) && fragment.depth <= depth);
    if (reusable.length > 0 && random(3) === 0) return `...${pick(reusable).name}${condition()}`;

    const on = pick(composites.filter(overlaps));
    const body = selectionSet(on, depth, nesting + 1);
    if (random(3)) return `...${on === parent && random(2) ? '' : ` on ${on}`}${condition()}${body}`;
    fragments.push({ name: `F${fragments.length}`, on, body, depth });
    return `...${fragments.at(-1).name}${condition()}`;
  }

  function selectionSet(parent, depth, nesting = 0) {
    return ` {\n${Array.from({ length: 1 + random(3) }, () => selection(parent, depth, nesting)).join('\n')} }`;
  }

  const body = selectionSet(schema.getQueryType(), 2 + random(3));
  const definitions = [...used.values()].map(([name, type]) => `$${name}: ${type}`).join();
  return {
    query: `query Random${definitions && `(${definitions})`}${body}${fragments.map((each) => `\nfragment ${each.name} on ${each.on}${each.body}`).join('')}`,
    variables: Object.fromEntries(
      [...used.values()].filter(([, , value]) => value !== undefined).map(([name, , value]) => [name, value]),
    ),
  };
}
