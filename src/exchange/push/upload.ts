import pLimit from 'p-limit';
import { MedallionError } from '../../core/errors.ts';
import { walkFiles, type WalkedFile } from '../../tracking/artifact-walk.ts';
import { ServerError } from '../../tracking/remote/failures.ts';
import type { Pushing } from './pushing.ts';

const FILES_AT_ONCE = 4;

/** The files at one of the project's addresses. Those kept outside it are not ours to send. */
export function filesAt({ tracking, task }: Pushing, address: string): WalkedFile[] {
  try {
    return walkFiles(tracking.folderOf(address)).files;
  } catch (error) {
    if (!(error instanceof MedallionError) || error.reason !== 'unsupported') throw error;
    task.warn(`The artifacts at ${address} are outside the project, and were not sent.`);
    return [];
  }
}

/** Whether the server took them all. */
export async function uploadFiles(
  { client, task }: Pushing,
  files: WalkedFile[],
  address = '',
): Promise<boolean> {
  const upload = client.uploaderTo(address);
  if (files.length === 0) return true;
  if (!upload) {
    task.warn(
      `Artifacts were not sent: ${client.url} expects its clients to write them to ${address} ` +
        'themselves. It takes them only in experiments made while it ran with --serve-artifacts.',
    );
    return false;
  }
  const send = async (file: WalkedFile): Promise<boolean> => {
    try {
      await upload(file);
      return true;
    } catch (error) {
      // A name with a "#", or a size over a proxy's limit, must not hold back all the rest.
      if (!(error instanceof ServerError) || error.reason !== 'usage') throw error;
      task.warn(`${file.relative} was not sent. ${error.message}`);
      return false;
    }
  };
  const limit = pLimit(FILES_AT_ONCE);
  const sent = await limit.map(files, send).finally(() => limit.clearQueue());
  return sent.every(Boolean);
}
