import { existsSync } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { MedallionError } from '../core/errors.ts';
import type { GenerateOptions } from '../protocol/automation.ts';

/** Writes a file for another system. One that differs may hold the user's edits, so it is kept. */
export async function writeGenerated(
  usualFile: string,
  text: string,
  { out: file = usualFile, force }: GenerateOptions,
): Promise<{ file: string }> {
  if (!force && existsSync(file) && (await readFile(file, 'utf8')) !== text) {
    throw new MedallionError(
      'conflict',
      `${file} exists and differs. Replace it with --force, or name another file with --out.`,
    );
  }
  await mkdir(path.dirname(file), { recursive: true });
  await writeFile(file, text);
  return { file };
}

/** A name in the few characters that other systems allow in ids and file names. */
export function asIdentifier(name: string): string {
  const plain = name.normalize('NFD').replace(/\p{M}/gu, '');
  return plain.replace(/[^\w.-]+/g, '_').slice(0, 200);
}
