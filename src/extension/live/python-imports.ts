import path from 'node:path';
import { parsePython } from './python-syntax.ts';

/** Each module that a statement may name, since `from a import b` imports `a` and perhaps `a.b`. */
function modulesOf(words: string[]): string[] {
  const [, from, names = ''] = /^(?:from (.*) )?import (.*)$/.exec(words.join(' ')) ?? [];
  const base = from?.replaceAll(' ', '');
  const listed = names.split(',').map((name) => name.replaceAll(/ as .*|[ ()]/g, ''));
  if (base === undefined) return listed;
  return [base, ...listed.map((name) => (base.endsWith('.') ? base + name : `${base}.${name}`))];
}

/** The files that a module's imports would load if they exist. `roots` stand for `sys.path`. */
export async function importedFiles(
  file: string,
  source: string,
  roots: string[],
): Promise<string[]> {
  const statements = (await parsePython(source)).descendants('ImportStatement');
  return statements
    .flatMap(({ children }) => modulesOf(children.map(({ text }) => text)))
    .flatMap((module) => {
      const dots = /^\.*/.exec(module)?.[0].length ?? 0;
      const folders = dots > 0 ? [path.join(file, ...Array<string>(dots).fill('..'))] : roots;
      return folders.map((folder) => path.join(folder, ...module.slice(dots).split('.')));
    })
    .flatMap((place) => [`${place}.py`, path.join(place, '__init__.py')]);
}
