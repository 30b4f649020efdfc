import { open } from 'node:fs/promises';

/** Makes a file outlast a power cut, and gives its size. */
export async function flush(file: string): Promise<number> {
  // Windows flushes only a file that is open for writing.
  await using handle = await open(file, 'r+');
  await handle.sync();
  return (await handle.stat()).size;
}
