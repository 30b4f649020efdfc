/** Moving and deleting a whole table. Each can be done again after a kill, and then ends the job. */
import { existsSync } from 'node:fs';
import { mkdir, rename, rm, rmdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { draftIn } from '../../core/drafts.ts';
import { errorCode } from '../../core/errors.ts';
import { isObjectAddress } from '../../core/object-address.ts';
import type { Task } from '../../core/task.ts';
import { announceCommit } from './cache/cache-folders.ts';
import type { Storage } from './storage.ts';

const CHUNK_BYTES = 32 * 2 ** 20;

export async function moveFolder(from: Storage, to: Storage, task: Task): Promise<void> {
  if (!isObjectAddress(from.root) && !isObjectAddress(to.root)) {
    if (!existsSync(from.root)) return;
    await mkdir(path.dirname(to.root), { recursive: true });
    // Windows does not rename onto a folder, even an empty one.
    await rmdir(to.root).catch(() => undefined);
    try {
      await rename(from.root, to.root);
      return;
    } catch (error) {
      // The layers are on two disks, and a copy between them may have been begun.
      if (!['EXDEV', 'ENOTEMPTY', 'EEXIST'].includes(errorCode(error) ?? '')) throw error;
    }
  }
  // Logs go last, so that no reader finds a version before its files.
  const isLog = (file: string): number => Number(file.includes('_delta_log/'));
  const files = (await filesUnder(from, '')).sort((a, b) => isLog(a) - isLog(b));
  for (const [index, file] of files.entries()) {
    task.signal.throwIfAborted();
    task.progress({ message: `Copying to ${to.root}`, fraction: index / files.length });
    await copyFile(from, to, file);
  }
  await deleteFolder(from);
}

export async function deleteFolder(storage: Storage): Promise<void> {
  if (isObjectAddress(storage.root)) {
    await storage.clear();
    announceCommit();
  } else if (existsSync(storage.root)) {
    // The table goes in one step. If deleting its files is cut short, a later sweep ends it.
    const trash = draftIn(path.dirname(storage.root));
    await rename(storage.root, trash);
    await rm(trash, { recursive: true, force: true });
  }
}

async function filesUnder(storage: Storage, prefix: string): Promise<string[]> {
  const folders = await storage.subfolders(prefix);
  const names = (await storage.list(prefix)).filter((name) => !folders.includes(name));
  let files = names.sort().map((name) => prefix + name);
  for (const name of folders) files = files.concat(await filesUnder(storage, `${prefix}${name}/`));
  return files;
}

async function copyFile(from: Storage, to: Storage, file: string): Promise<void> {
  const bytes = (await from.info(file))?.bytes ?? 0;
  if ((await to.info(file))?.bytes === bytes) return;
  async function* chunks(): AsyncGenerator<Buffer> {
    for (let offset = 0; offset < bytes; offset += CHUNK_BYTES) {
      yield await from.read(file, offset, Math.min(CHUNK_BYTES, bytes - offset));
    }
  }
  const folder = path.posix.dirname(file);
  const draft = path.posix.join(folder, `.${path.posix.basename(file)}.tmp`);
  await to.prepare(folder);
  await writeFile(to.locate(draft), chunks());
  await to.move(draft, file);
}
