import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { crc32 } from 'node:zlib';
import { draftIn } from '../core/drafts.ts';
import { MedallionError, errorCode } from '../core/errors.ts';
import { refuseNewerFormat } from '../core/stored-format.ts';

/** The last key, whose value is the checksum of all the text before it. */
const SEAL = ',"crc32":';

/** A reader sees the whole file or none of it, and notices a changed digit. */
export async function writeStored(file: string, format: number, content: object): Promise<void> {
  const text = JSON.stringify({ format, ...content }).slice(0, -1);
  await mkdir(path.dirname(file), { recursive: true });
  const draft = draftIn(path.dirname(file));
  try {
    await writeFile(draft, `${text}${SEAL}${crc32(text)}}`);
    await rename(draft, file);
  } finally {
    await rm(draft, { force: true });
  }
}

/** Undefined if there is no such file. Beyond its format, the caller vouches for its shape. */
export async function readStored<T>(
  file: string,
  format: number,
  fix?: string,
): Promise<T | undefined> {
  try {
    return parseStored<T>(file, await readFile(file), format, fix);
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw error;
  }
}

// eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters
export function parseStored<T>(
  file: string,
  bytes: Uint8Array,
  format: number,
  fix = 'Restore it, or train the model again.',
): T {
  const text = new TextDecoder().decode(bytes);
  let stored: unknown;
  try {
    stored = JSON.parse(text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  const { format: found, crc32: checksum, ...content } = (stored ?? {}) as Record<string, unknown>;
  if (typeof found === 'number') refuseNewerFormat(file, found, format);
  if (checksum === crc32(text.slice(0, text.lastIndexOf(SEAL)))) return content as T;
  throw new MedallionError('data', `${file} is damaged. ${fix}`);
}
