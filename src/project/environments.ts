import { isMap } from 'yaml';
import { MedallionError } from '../core/errors.ts';
import { USUAL_ENVIRONMENTS } from '../core/environment.ts';
import { suggest } from '../core/suggest.ts';
import type { YamlSource } from './yaml-source.ts';

export function checkEnvironment(source: YamlSource, name: string | undefined): void {
  const block = source.document.get('environments', true);
  const declared = isMap(block) ? block.items.map(({ key }) => String(key)) : [];
  const known = [...new Set([...USUAL_ENVIRONMENTS, ...declared])];
  if (name === undefined || known.includes(name)) return;
  throw new MedallionError(
    'usage',
    `The project has no environment "${name}". ${suggest(name, known)}`,
  );
}

/** Tables that are given no place stay apart from those of every other environment. */
export function defaultLakehouse(environment: string | undefined): string {
  return environment === undefined ? 'lakehouse' : `lakehouse/environments/${environment}`;
}
