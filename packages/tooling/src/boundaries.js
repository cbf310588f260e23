import { dirname, relative, resolve, sep } from 'node:path';
import { readWorkspaces, ROOT } from './workspaces.js';

const workspaces = readWorkspaces();

/** The workspace folder that holds a path, such as `services/posts` or `gateway`. */
function ownerOf(path) {
  const [top, name] = relative(ROOT, path).split(sep);
  return top === 'services' || top === 'packages' ? `${top}/${name}` : top;
}

function targetOf(specifier, importer) {
  if (specifier.startsWith('.')) return ownerOf(resolve(dirname(importer), specifier));
  return workspaces.find(({ manifest }) => `${specifier}/`.startsWith(`${manifest.name}/`))?.folder;
}

const isShared = (folder) => folder.startsWith('packages/') && folder !== 'packages/cli';

/** @type {import('eslint').Rule.RuleModule} */
export const boundaries = {
  meta: {
    type: 'problem',
    schema: [],
    messages: {
      crossed: '{{owner}} may not import {{target}}. Move what they share into packages/, or use events or _entities.',
    },
  },
  create(context) {
    const owner = ownerOf(context.filename);
    if (owner !== 'gateway' && !owner.startsWith('services/') && !isShared(owner)) return {};

    function check(node) {
      const source = node.source ?? node.arguments?.[0];
      const specifier = source?.value ?? source?.quasis?.[0].value.cooked;
      const target = typeof specifier === 'string' && targetOf(specifier, context.filename);
      const isWorkspace = target && (target === 'gateway' || target === 'test' || target.includes('/'));
      if (!isWorkspace || target === owner || isShared(target)) return;
      context.report({ node: source, messageId: 'crossed', data: { owner, target } });
    }

    return {
      'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration, TSImportType': check,
      'CallExpression[callee.name="require"]': check,
    };
  },
};
