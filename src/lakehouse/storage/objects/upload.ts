import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { MedallionError, messageOf } from '../../../core/errors.ts';
import type { ObjectAddress } from '../../../core/object-address.ts';
import { inParallel } from '../in-parallel.ts';
import { bucketAt, type Bucket } from './bucket.ts';
import { objectInfo, readObject } from './download.ts';
import { BucketError, unlessStatus } from './failures.ts';
import { inTurn, PART_BYTES, partsOf } from './parts.ts';
import { request } from './request.ts';

/** S3's limit. Azure's is higher. */
const MOST_PARTS = 10_000;

const provenBuckets = new WeakSet<Bucket>();

/** A write that may have been stored although it failed: whatever it names must be left alone. */
export class UncertainWrite extends MedallionError {}

/** Gives false if another writer has made the object. It cannot be cancelled half way. */
export async function createObject(address: ObjectAddress, body: Buffer): Promise<boolean> {
  await proveConditions(address);
  const attempts = { unrefused: 0 };
  try {
    if (await putIfAbsent(address, body, attempts)) return true;
    // The object in the way is our own if an attempt, or a proxy's, arrived and its answer was lost.
    attempts.unrefused++;
    return (await readObject(address, { start: 0, end: Infinity })).content.equals(body);
  } catch (error) {
    if (attempts.unrefused === 0) throw error;
    throw new UncertainWrite(
      'connection',
      `${messageOf(error)} The commit may have been stored all the same: the table's history tells.`,
    );
  }
}

/** Counts the attempts that may have been stored, which are all that were not plainly refused. */
async function putIfAbsent(
  address: ObjectAddress,
  body: Buffer,
  attempts = { unrefused: 0 },
): Promise<boolean> {
  const put = async (bucket: Bucket, signal: AbortSignal): Promise<true> => {
    attempts.unrefused++;
    await bucket.put(address.key, body, true, signal).catch((error: unknown) => {
      if ((bucket.refusalIn(error)?.status ?? Infinity) < 500) attempts.unrefused--;
      throw error;
    });
    return true;
  };
  const stored = request(address, put, { sendsBytes: body.length });
  return (await stored.catch(unlessStatus(412))) ?? false;
}

/** A server that ignores the condition would let two writers both win, and lose one's commit. */
async function proveConditions(address: ObjectAddress): Promise<void> {
  const bucket = await bucketAt(address);
  if (!bucket.mayIgnoreConditions || provenBuckets.has(bucket)) return;
  const probe = { ...address, key: address.key.replace(/[^/]*$/, `.${randomUUID()}.tmp`) };
  const body = Buffer.from('\n');
  await putIfAbsent(probe, body);
  const overwrites = await putIfAbsent(probe, body);
  // A writer need not be allowed to delete, and readers pass over such a name.
  await deleteObject(probe).catch(() => undefined);
  if (overwrites) {
    throw new MedallionError(
      'unsupported',
      `Cannot commit to ${bucket.name}: it ignores conditional writes (If-None-Match), so two ` +
        "writers could lose each other's commits. Update the server.",
    );
  }
  provenBuckets.add(bucket);
}

/** The object appears whole or not at all, in place of any that is there. */
export async function uploadObject(
  address: ObjectAddress,
  file: string,
  signal?: AbortSignal,
): Promise<void> {
  const { key } = address;
  const { size } = await stat(file);
  if (size > PART_BYTES) return uploadInParts(address, file, size, signal);
  await inTurn(async () => {
    const body = await readFile(file);
    const settings = { signal, sendsBytes: size };
    await request(address, (bucket, stop) => bucket.put(key, body, false, stop), settings);
  });
}

async function uploadInParts(
  address: ObjectAddress,
  file: string,
  size: number,
  signal?: AbortSignal,
): Promise<void> {
  const upload = await request(address, (bucket, stop) => bucket.startUpload(address.key, stop));
  try {
    const ranges = partsOf(size, Math.max(PART_BYTES, Math.ceil(size / MOST_PARTS)));
    const parts = await inParallel(ranges, ({ start, end }, index) =>
      inTurn(async () => {
        const body = await buffer(createReadStream(file, { start, end: end - 1, signal }));
        const settings = { signal, sendsBytes: body.length };
        return request(address, (_, stop) => upload.send(index, body, stop), settings);
      }),
    );
    // A server may take a while to join the parts.
    await request(address, (_, stop) => upload.finish(parts, stop), { sendsBytes: PART_BYTES });
  } catch (error) {
    // An upload is unknown once it is finished, as it is if only the answer was lost.
    const isUnknown = error instanceof BucketError && error.status === 404;
    if (isUnknown && (await objectInfo(address))?.bytes === size) return;
    await request(address, async (_, stop) => upload.abandon?.(stop)).catch(() => undefined);
    throw error;
  }
}

export async function deleteObject(address: ObjectAddress): Promise<void> {
  await request(address, (bucket, stop) => bucket.delete(address.key, stop)).catch(
    unlessStatus(404),
  );
}
