import { open } from 'node:fs/promises';
import { addAbortSignal } from 'node:stream';
import { MedallionError } from '../../../core/errors.ts';
import { addressText, type ObjectAddress } from '../../../core/object-address.ts';
import { inParallel } from '../in-parallel.ts';
import type { ByteRange, Listing, ObjectInfo } from './bucket.ts';
import { unlessStatus } from './failures.ts';
import { inTurn, PART_BYTES, partsOf } from './parts.ts';
import { request } from './request.ts';

interface Reading {
  signal?: AbortSignal;
  /** Fails if the object is no longer this version. */
  tag?: string;
}

interface Piece {
  content: Buffer;
  /** Of the whole object. */
  bytes: number;
  tag?: string;
}

/** Everything under a folder's address, page after page. Names are relative to that folder. */
export async function listObjects(
  folder: ObjectAddress,
  { deep = false, signal }: { deep?: boolean; signal?: AbortSignal } = {},
): Promise<{ files: (ObjectInfo & { name: string })[]; folders: string[] }> {
  const prefix = folder.key && `${folder.key}/`;
  const pages: Listing[] = [];
  let page: string | undefined;
  do {
    const { next, ...listing } = await request(
      folder,
      (bucket, stop) => bucket.list(prefix, { deep, page }, stop),
      { signal },
    );
    if (next && next === page) {
      throw new MedallionError('connection', `The listing of ${addressText(folder)} never ends.`);
    }
    pages.push(listing);
    page = next;
  } while (page);

  // Consoles make a folder as an empty object whose key ends in a slash.
  const objects = pages.flatMap((it) => it.objects).filter(({ key }) => !key.endsWith('/'));
  const folders = pages.flatMap((it) => it.folders).map((key) => key.slice(prefix.length, -1));
  return {
    files: objects.map(({ key, ...info }) => ({ ...info, name: key.slice(prefix.length) })),
    folders: [...new Set(folders)].filter((name) => name !== ''),
  };
}

export function objectInfo(
  address: ObjectAddress,
  signal?: AbortSignal,
): Promise<ObjectInfo | undefined> {
  return request(address, (bucket, stop) => bucket.head(address.key, stop), { signal }).catch(
    unlessStatus(404),
  );
}

/** As much of a range as the object holds. After a dropped connection it goes on where it was. */
export async function readObject(
  address: ObjectAddress,
  { start, end }: ByteRange,
  { signal, tag }: Reading = {},
): Promise<Piece> {
  const chunks: Buffer[] = [];
  let at = start;
  let bytes = Infinity;
  await request(
    address,
    async (bucket, stop, progressed) => {
      if (at >= Math.min(end, bytes)) return;
      const range = at === 0 && end === Infinity ? undefined : { start: at, end };
      const answer = await bucket.get(address.key, range, stop);
      if (answer.tag !== (tag ??= answer.tag)) {
        answer.body.destroy();
        throw changedMeanwhile(address);
      }
      bytes = answer.bytes;
      for await (const chunk of addAbortSignal(stop, answer.body) as AsyncIterable<Buffer>) {
        chunks.push(chunk);
        at += chunk.length;
        progressed();
      }
      if (at < Math.min(end, bytes)) throw new Error('The answer was cut short.');
      if (at > Math.min(end, bytes)) throw ignoresRanges(bucket.name);
    },
    { signal },
    // A range that starts past the end, as any range of an empty object does.
  ).catch(unlessStatus(416));
  return { content: Buffer.concat(chunks), bytes: bytes === Infinity ? at : bytes, tag };
}

/** Copies an object into a new file, several parts at a time. */
export async function downloadObject(
  address: ObjectAddress,
  file: string,
  reading: Reading,
): Promise<void> {
  await using handle = await open(file, 'wx');
  const copy = (range: ByteRange, tag?: string): Promise<Omit<Piece, 'content'>> =>
    inTurn(async () => {
      const { content, ...object } = await readObject(address, range, { ...reading, tag });
      for (let done = 0; done < content.length;) {
        const rest = content.length - done;
        done += (await handle.write(content, done, rest, range.start + done)).bytesWritten;
      }
      return object;
    });
  const { bytes, tag } = await copy({ start: 0, end: PART_BYTES }, reading.tag);
  await inParallel(partsOf(bytes, PART_BYTES).slice(1), (range) => copy(range, tag));
  if ((await handle.stat()).size !== bytes) throw changedMeanwhile(address);
}

function changedMeanwhile(address: ObjectAddress): MedallionError {
  return new MedallionError(
    'conflict',
    `${addressText(address)} changed while it was being read. Try again once it is complete.`,
  );
}

function ignoresRanges(name: string): MedallionError {
  return new MedallionError(
    'connection',
    `Cannot use ${name}: it sends more of a file than it is asked for. Check any proxy on the way.`,
  );
}
