// A graph of any number of subgraphs, with 30 types for each, and page queries on it.
const ENTITIES = 10;
const VALUES = 15;
const ENUMS = 3;
/** Every fifth subgraph adds to `User`, as in graphs where one entity is everyone's. */
const USER_EVERY = 5;

/**
 * Gives the subgraphs' names, and the types by name. A type has a `kind`, the `subgraphs` that declare it, and `fields`.
 * A field has a `type` and an `owner`, and may have `args`, `requires`, or subgraphs in which it is `external`.
 */
export function makeGraph(size) {
  const subgraphs = Array.from({ length: size }, (_, index) => `s${index}`);
  const types = new Map();
  const add = (name, kind, properties) =>
    types.set(name, { name, kind, subgraphs: new Set(), fields: [], ...properties }).get(name);
  const entity = (subgraph, number) => `Entity${subgraph % size}_${number % ENTITIES}`;

  function addField(parent, name, type, owner, properties) {
    const field = { name, type, owner: subgraphs[owner % size], external: [], ...properties };
    types.get(parent).fields.push(field);
    for (const each of [parent, namedType(type)]) types.get(each)?.subgraphs.add(field.owner);
    return field;
  }

  add('Query', 'type');
  add('Mutation', 'type');
  add('User', 'entity');
  subgraphs.forEach((subgraph, s) => {
    for (let e = 0; e < ENTITIES; e++) add(entity(s, e), 'entity');
    for (let v = 0; v < VALUES; v++) add(`Value${s}_${v}`, 'type');
    for (let n = 0; n < ENUMS; n++) add(`State${s}_${n}`, 'enum');
    add(`Result${s}`, 'union', { members: [entity(s, 0), entity(s, 1)] });
    add(`Filter${s}`, 'input', { subgraphs: new Set([subgraph]) });
  });

  addField('User', 'name', 'String', 0);
  subgraphs.forEach((_, s) => {
    addField('Query', `search${s}`, `[Result${s}]`, s, { args: `(filter: Filter${s})` });
    addField('Mutation', `touch${s}`, entity(s, 0), s, { args: '(id: ID!)' });
    if (s % USER_EVERY === 0) addField('User', `favorite${s}`, entity(s, 2), s);
    for (let v = 0; v < VALUES; v++) {
      for (const name of ['text', 'note', 'code']) addField(`Value${s}_${v}`, name, 'String', s);
      addField(`Value${s}_${v}`, 'state', `State${s}_${v % ENUMS}`, s);
      if (v + ENTITIES < VALUES) addField(`Value${s}_${v}`, 'detail', `Value${s}_${v + ENTITIES}`, s);
    }
    for (let e = 0; e < ENTITIES; e++) {
      const name = entity(s, e);
      // Two other subgraphs add to each entity, and the second needs a field of the first owner's.
      const [second, third] = [s + 1 + (e % 2), s + 3 + (e % 3)];
      if (e < 3) addField('Query', `entity${s}_${e}`, name, s, { args: '(id: ID!)' });
      for (const leaf of ['name', 'title', 'summary']) addField(name, leaf, 'String', s);
      addField(name, 'weight', 'Int', s).external.push(subgraphs[third % size]);
      addField(name, 'value', `Value${s}_${e}`, s);
      addField(name, 'parent', entity(s * 7 + e + 1, e + 1), s);
      if (e === 0 && s % USER_EVERY === 0) addField(name, 'author', 'User', s);
      addField(name, 'score', 'Int', second);
      addField(name, 'related', `[${entity(second, e + 3)}]`, second);
      addField(name, 'postage', 'Int', third, { requires: 'weight' });
    }
  });
  return { subgraphs, types };
}

export const namedType = (type) => type.replace(/[[\]!]/g, '');

/** A query that follows every link for `levels` levels below three root fields. Each `serial` gives another. */
export function pageQuery({ subgraphs, types }, serial, levels) {
  let turn = serial;
  function select(type, left) {
    const fields = type.fields.flatMap(({ name, type: fieldType }) => {
      const target = types.get(namedType(fieldType));
      if (!target || target.kind === 'enum') return turn++ % 4 === 0 ? [] : name;
      if (type.name === 'User' && name !== 'favorite0') return [];
      if (target.kind === 'entity' && left === 0) return [];
      return `${name} ${select(target, target.kind === 'entity' ? left - 1 : left)}`;
    });
    return `{ ${type.kind === 'entity' ? 'id' : '__typename'} ${fields.join(' ')} }`;
  }
  const roots = [0, 1, 2].map((e) => {
    const at = `${(serial * 11 + e * 5) % subgraphs.length}_${e}`;
    return `entity${at}(id: "${serial}") ${select(types.get(`Entity${at}`), levels)}`;
  });
  return `query Page${serial} { ${roots.join(' ')} }`;
}
