import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { MedallionError, errorCode } from '../core/errors.ts';
import { refuseNewerFormat } from '../core/stored-format.ts';

/** A reader sees the whole file or none of it. */
export async function writeStored(file: string, format: number, content: object): Promise<void> {
  await mkdir(path.dirname(file), { recursive: true });
  await writeFile(`${file}.partial`, JSON.stringify({ format, ...content }));
  await rename(`${file}.partial`, file);
}

/** Undefined if there is no such file. Beyond its format, the caller vouches for its shape. */
export async function readStored<T>(file: string, format: number): Promise<T | undefined> {
  try {
    return parseStored<T>(file, await readFile(file), format);
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw error;
  }
}

// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters
export function parseStored<T>(file: string, bytes: Uint8Array, format: number): T {
  let stored: unknown;
  try {
    stored = JSON.parse(new TextDecoder().decode(bytes));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  const { format: found, ...content } = (stored ?? {}) as { format?: unknown };
  if (typeof found !== 'number') {
    throw new MedallionError('data', `${file} is damaged. Restore it, or train the model again.`);
  }
  refuseNewerFormat(file, found, format);
  return content as T;
}
