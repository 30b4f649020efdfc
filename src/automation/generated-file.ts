import { existsSync } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { currentEnvironment } from '../core/environment.ts';
import { MedallionError } from '../core/errors.ts';
import type { Params } from '../project/params.ts';
import type { GenerateOptions } from '../protocol/automation.ts';

/** Writes a file for another system. One that differs may hold the user's edits, so it is kept. */
export async function writeGenerated(
  usualFile: string,
  text: string,
  { out: file = usualFile, force }: GenerateOptions,
): Promise<{ file: string }> {
  await refuseToReplace(file, text, { force });
  await mkdir(path.dirname(file), { recursive: true });
  await writeFile(file, text);
  return { file };
}

export async function refuseToReplace(
  file: string,
  text: string,
  { force }: GenerateOptions,
): Promise<void> {
  if (force || !existsSync(file) || (await readFile(file, 'utf8')) === text) return;
  throw new MedallionError(
    'conflict',
    `${file} exists and differs. Replace it with --force, or name another file with --out.`,
  );
}

/** The arguments that make another system's run like this command's. */
export function commandSettings(overrides: Params): string[] {
  const environment = currentEnvironment();
  return [
    ...(environment ? ['--env', environment] : []),
    ...Object.entries(overrides).flatMap((pair) => ['--param', pair.join('=')]),
  ];
}

/** A name in the few characters that other systems allow in ids and file names. */
export function asIdentifier(name: string): string {
  const plain = name.normalize('NFD').replace(/\p{M}/gu, '');
  return plain.replace(/[^\w.-]+/g, '_').slice(0, 200);
}
