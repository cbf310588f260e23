import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import ts from 'typescript';
import type { Clone } from './release.js';

const PACKAGES = ['@braid/kit', '@braid/database', '@braid/events', '@braid/gateway'];

/** What every entry point exports: its values, its types, and the members of its types and of its functions' options. */
export async function exportedNames(clone: Clone): Promise<string[]> {
  const entryPoints = PACKAGES.flatMap((name) => {
    const { exports } = JSON.parse(readFileSync(join(clone.folderOf(name), 'package.json'), 'utf8'));
    return Object.keys(exports).map((subpath) => name + subpath.slice(1));
  });
  return [...(await valuesOf(clone, entryPoints)), ...declarationsOf(clone, entryPoints)];
}

async function valuesOf(clone: Clone, entryPoints: string[]): Promise<string[]> {
  const script = `for (const entry of process.argv.slice(1))
    for (const [name, value] of Object.entries(await import(entry))) console.log(entry, name, 'is a value:', typeof value);`;
  const args = ['--input-type=module', '--eval', script, ...entryPoints];
  return (await promisify(execFile)(process.execPath, args, { cwd: clone.root })).stdout.trim().split('\n');
}

function declarationsOf(clone: Clone, entryPoints: string[]): string[] {
  const files = entryPoints.map((entry) => clone.resolve(entry).replace(/\.js$/, '.d.ts'));
  const options = { module: ts.ModuleKind.NodeNext, strict: true, types: [], lib: ['lib.es2023.d.ts'] };
  const program = ts.createProgram(files, options);
  const checker = program.getTypeChecker();

  // A workspace resolves to its real path, so only another project's declarations lie in node_modules.
  const isOwn = ({ declarations = [] }: ts.Symbol) =>
    declarations.some(
      (node) =>
        !node.getSourceFile().fileName.includes('/node_modules/') &&
        !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier),
    );
  const membersOf = (type: ts.Type) =>
    checker
      .getPropertiesOfType(checker.getNonNullableType(type))
      .filter((member) => isOwn(member) && /^[a-z$]/i.test(member.name))
      .map(({ name }) => name);

  function describe(symbol: ts.Symbol): string[] {
    const found: string[] = [];
    if (symbol.flags & ts.SymbolFlags.Type) {
      const members = membersOf(checker.getDeclaredTypeOfSymbol(symbol));
      found.push('is a type', ...members.map((member) => `has ${member}`));
    }
    if (symbol.flags & ts.SymbolFlags.Value) {
      const parameters = checker.getTypeOfSymbol(symbol).getCallSignatures()[0]?.parameters ?? [];
      for (const [index, parameter] of parameters.entries()) {
        const type = checker.getNonNullableType(checker.getTypeOfSymbol(parameter));
        found.push(...membersOf(type).map((member) => `takes ${member} in argument ${index + 1}`));
      }
    }
    return found;
  }

  return entryPoints.flatMap((entry, index) =>
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(files[index]!)!)!)
      .flatMap((symbol) => {
        const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
        return describe(target).map((fact) => `${entry} ${symbol.name} ${fact}`);
      }),
  );
}
