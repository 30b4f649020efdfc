import { isScalar, visit } from 'yaml';
import { z } from 'zod';
import { MedallionError } from '../../core/errors.ts';
import type { EntryPoint } from '../../protocol/mlproject.ts';
import { parseSettings } from '../schema-errors.ts';
import { readTextFile } from '../text-file.ts';
import { YamlSource } from '../yaml-source.ts';

const parameter = z.preprocess(
  (given) => (typeof given === 'string' ? { type: given } : (given ?? {})),
  z.object({ type: z.string().default('string'), default: z.string().nullable().default(null) }),
);

const mlprojectSchema = z.object({
  name: z.string().nullish(),
  docker_env: z.unknown().optional(),
  entry_points: z
    .record(
      z.string(),
      z.object({
        command: z.string().min(1),
        parameters: z.record(z.string(), parameter).nullish(),
      }),
    )
    .nullish(),
});

export interface Mlproject {
  name?: string;
  usesDocker: boolean;
  entryPoints: EntryPoint[];
}

export function readMlproject(file: string): Mlproject {
  const text = readTextFile(file);
  if (text === undefined) throw new MedallionError('not-found', `There is no file ${file}.`);
  const source = new YamlSource(file, text);
  // A default goes to a command as text: 1.0 must not become 1. Python spells its booleans so.
  visit(source.document, (_, node) => {
    if (!isScalar(node)) return;
    if (typeof node.value === 'number') node.value = node.source;
    if (typeof node.value === 'boolean') node.value = node.value ? 'True' : 'False';
  });
  const settings = parseSettings(mlprojectSchema, source.document.toJS() ?? {}, source);
  return {
    name: settings.name ?? undefined,
    usesDocker: Boolean(settings.docker_env),
    entryPoints: Object.entries(settings.entry_points ?? {}).map(([name, entry]) => ({
      name,
      command: entry.command,
      parameters: Object.entries(entry.parameters ?? {}).map(([key, it]) => ({ name: key, ...it })),
    })),
  };
}
