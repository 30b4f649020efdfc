import { chmod, readFile, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { draftIn } from '../core/drafts.ts';
import { MedallionError, messageOf } from '../core/errors.ts';
import { PROJECT_FILE } from '../protocol/project.ts';
import { readTextFile } from './text-file.ts';
import { YamlSource } from './yaml-source.ts';

/** The project file as it is written, with no param filled in. */
export function projectYaml(projectFolder: string): YamlSource {
  const file = path.join(projectFolder, PROJECT_FILE);
  return new YamlSource(file, readTextFile(file) ?? '');
}

/** An entry may hold an anchor that others use, for one. */
export function refuseBreaking({ file }: YamlSource, edited: string): void {
  try {
    new YamlSource(file, edited).document.toJS();
  } catch (cause) {
    throw new MedallionError(
      'project',
      `This change would break ${PROJECT_FILE}, so nothing has changed. Edit it by hand first. ${messageOf(cause)}`,
      { cause },
    );
  }
}

/** Replaces a user's file in one step, and keeps its encoding, its permissions and links to it. */
export async function rewriteFile(file: string, text: string): Promise<void> {
  const real = await realpath(file);
  const draft = draftIn(path.dirname(real));
  try {
    await writeFile(draft, encodedLike(await readFile(real), text), { flush: true });
    await chmod(draft, (await stat(real)).mode);
    await rename(draft, real);
  } finally {
    await rm(draft, { force: true });
  }
}

function encodedLike(original: Buffer, text: string): Buffer {
  const mark = original.toString('hex', 0, 3);
  const marked = `\uFEFF${text}`;
  if (mark.startsWith('fffe')) return Buffer.from(marked, 'utf16le');
  if (mark.startsWith('feff')) return Buffer.from(marked, 'utf16le').swap16();
  return Buffer.from(mark === 'efbbbf' ? marked : text);
}
