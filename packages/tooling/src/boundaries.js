import { dirname, join, relative, resolve, sep } from 'node:path';
import { readWorkspaces, ROOT } from './workspaces.js';

const workspaces = readWorkspaces();

/** The workspace folder that holds a path, such as `services/posts` or `gateway`. */
function ownerOf(path) {
  const [top, name] = relative(ROOT, path).split(sep);
  return ['examples', 'packages', 'services'].includes(top) ? `${top}/${name}` : top;
}

function targetOf(specifier, importer) {
  if (specifier.startsWith('.')) return ownerOf(resolve(dirname(importer), specifier));
  return workspaces.find(({ manifest }) => `${specifier}/`.startsWith(`${manifest.name}/`))?.folder;
}

const isShared = (folder) => folder.startsWith('packages/') && folder !== 'packages/cli';

const withoutExtension = (path) => path.replace(/\.[jt]s$/, '');

/**
 * The entry of a workspace's `importOrder` that covers a path, or undefined for a path outside its `src`.
 *
 * `importOrder`, in the workspace's package.json, lists folders and files of `src`. Each may import only from those
 * after it, types included. The longest matching entry wins, so `store/tables.ts` can stand apart from `store`. Files
 * directly in `src` that are not listed count as `*`, which comes first unless it is listed.
 */
function layerOf(path, owner, order) {
  const parts = relative(join(ROOT, owner, 'src'), withoutExtension(path)).split(sep);
  if (parts[0] === '..') return undefined;
  for (let depth = parts.length; depth > 0; depth--) {
    const prefix = parts.slice(0, depth).join('/');
    const isFile = depth === parts.length;
    const name = order.find((entry) => (isFile ? entry !== prefix && withoutExtension(entry) : entry) === prefix);
    if (name) return { name, rank: order.indexOf(name), isListed: true };
  }
  return parts.length === 1 ? { name: '*', rank: order.indexOf('*'), isListed: true } : { name: parts[0] };
}

/**
 * Keeps services, the gateway and shared packages from importing each other, and holds each workspace to its
 * `importOrder`.
 * @type {import('eslint').Rule.RuleModule}
 */
export const boundaries = {
  meta: {
    type: 'problem',
    schema: [],
    messages: {
      crossed: '{{owner}} may not import {{target}}. Move what they share into packages/, or use events or _entities.',
      backwards:
        '{{from}} may not import {{to}}, which comes before it in the importOrder of {{owner}}/package.json. Move what they share to the later of the two.',
      unlisted: 'Add the folder {{name}} to the importOrder of {{owner}}/package.json.',
    },
  },
  create(context) {
    const owner = ownerOf(context.filename);
    const isIsolated = owner === 'gateway' || /^(examples|services)\//.test(owner) || isShared(owner);
    const order = workspaces.find(({ folder }) => folder === owner)?.manifest.importOrder;
    const from = order && layerOf(context.filename, owner, order);

    function checkWorkspace(source, specifier) {
      const target = targetOf(specifier, context.filename);
      const isWorkspace = target && (target === 'gateway' || target === 'test' || target.includes('/'));
      if (!isWorkspace || target === owner || isShared(target)) return;
      context.report({ node: source, messageId: 'crossed', data: { owner, target } });
    }

    function checkOrder(source, specifier) {
      const to = layerOf(resolve(dirname(context.filename), specifier), owner, order);
      if (!to?.isListed || to.rank >= from.rank) return;
      const name = to.name === '*' ? specifier : to.name;
      context.report({ node: source, messageId: 'backwards', data: { owner, from: from.name, to: name } });
    }

    function check(node) {
      const source = node.source ?? node.arguments?.[0];
      const specifier = source?.value ?? source?.quasis?.[0].value.cooked;
      if (typeof specifier !== 'string') return;
      if (isIsolated) checkWorkspace(source, specifier);
      if (from?.isListed && specifier.startsWith('.')) checkOrder(source, specifier);
    }

    return {
      Program(node) {
        if (from && !from.isListed) context.report({ node, messageId: 'unlisted', data: { owner, name: from.name } });
      },
      'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration, TSImportType': check,
      'CallExpression[callee.name="require"]': check,
    };
  },
};
