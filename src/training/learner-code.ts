import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { digestOf } from '../core/digest.ts';
import { platformOf } from '../project/learner-schema.ts';
import type { ModelSpec } from '../project/project.ts';

const IMPORT = /^[ \t]*(?:from[ \t]+(\S+)[ \t]+)?import[ \t]+(\([^)]*\)|.*)/gm;
const DOTTED_NAME = /[\p{L}_][\p{L}\d_.]*/gu;

/** The files that importing a dotted name from this folder would run. */
function filesOf(folder: string, name: string): string[] {
  const steps = name.split('.').filter(Boolean);
  return steps
    .map((_, index) => path.join(folder, ...steps.slice(0, index + 1)))
    .flatMap((stem) => [`${stem}.py`, path.join(stem, '__init__.py')])
    .filter((file) => existsSync(file));
}

/** A digest of each file in the project that a model's `python:` learners import, however far. */
export function learnerCode(project: string, { learners = [] }: ModelSpec): string[] {
  const named = learners.filter((learner) => platformOf(learner) === 'python');
  const files = new Set(named.flatMap(({ kind }) => filesOf(project, kind.split(':')[1]!)));
  const digests = [];
  for (const file of files) {
    const code = readFileSync(file, 'utf8').replaceAll('\r', '');
    digests.push(digestOf(code));
    for (const [, from = '', names = ''] of code.matchAll(IMPORT)) {
      const dots = /^\.*/.exec(from)![0].length;
      const folder = dots > 0 ? path.join(file, '../'.repeat(dots)) : project;
      const imported = [from, ...(names.match(DOTTED_NAME) ?? []).map((name) => `${from}.${name}`)];
      for (const found of imported.flatMap((name) => filesOf(folder, name))) files.add(found);
    }
  }
  return digests;
}
