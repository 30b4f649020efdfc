import { crc32 } from 'node:zlib';
import { MedallionError, messageOf } from '../../core/errors.ts';
import type { Storage } from '../storage/storage.ts';
import type { DeletionVector } from './actions.ts';
import { storagePath } from './file-paths.ts';
import { damagedTable, isInterruption } from './log-files.ts';
import { readRoaring, type RowBlock } from './roaring.ts';

const Z85 = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#';
const ENCODED_UUID_LENGTH = 20;
const PORTABLE_MAGIC = 1681511377;
/** Spark's other layout, which the protocol's own inline example uses. */
const NATIVE_MAGIC = 1681511376;

/** Undefined for a vector that is held in the log itself. */
export function deletionVectorPath({
  storageType,
  pathOrInlineDv,
}: DeletionVector): string | undefined {
  if (storageType === 'i') return undefined;
  if (storageType === 'p') return storagePath(pathOrInlineDv);
  if (storageType !== 'u') {
    throw new MedallionError(
      'unsupported',
      `Deletion vectors of storage type "${storageType}" cannot be read. Purge them from the table.`,
    );
  }
  const folder = pathOrInlineDv.slice(0, -ENCODED_UUID_LENGTH);
  const uuid = decodeZ85(pathOrInlineDv.slice(-ENCODED_UUID_LENGTH))
    .toString('hex')
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  return `${folder && `${folder}/`}deletion_vector_${uuid}.bin`;
}

/** In ascending order. */
export async function readDeletedRows(
  storage: Storage,
  vector: DeletionVector,
): Promise<RowBlock[]> {
  const path = deletionVectorPath(vector);
  try {
    const data =
      path === undefined
        ? decodeZ85(vector.pathOrInlineDv)
        : await readStored(storage, path, vector);
    const bitmaps = readBitmaps(data);
    const rows = bitmaps.reduce((total, { cardinality }) => total + cardinality, 0);
    if (rows !== vector.cardinality) {
      throw new RangeError(`it holds ${rows} rows where the log says ${vector.cardinality}`);
    }
    return bitmaps.flatMap(({ blocks }) => blocks);
  } catch (error) {
    if (isInterruption(error)) throw error;
    const fault = `the deletion vector in ${path ?? 'its log'} cannot be read (${messageOf(error)})`;
    throw damagedTable(storage, fault, error);
  }
}

async function readStored(storage: Storage, path: string, vector: DeletionVector): Promise<Buffer> {
  // The file starts with a version byte, and each vector sits between its size and its checksum.
  const framed = await storage.read(path, vector.offset ?? 1, vector.sizeInBytes + 8);
  const data = framed.subarray(4, -4);
  if (framed.readUInt32BE() !== data.length) throw new RangeError('its size is wrong');
  if (framed.readUInt32BE(framed.length - 4) !== crc32(data)) {
    throw new RangeError('its checksum is wrong');
  }
  return data;
}

function readBitmaps(data: Buffer): ReturnType<typeof readRoaring>[] {
  const portable = data.readUInt32LE() === PORTABLE_MAGIC;
  if (!portable && data.readUInt32BE() !== NATIVE_MAGIC)
    throw new RangeError('its format is unknown');
  const count = portable ? Number(data.readBigUInt64LE(4)) : data.readUInt32BE(4);
  const bitmaps = [];
  let at = portable ? 12 : 8;
  for (let index = 0; index < count; index++) {
    // Four bytes precede each bitmap: its high bits if portable, and otherwise its size.
    const bitmap = readRoaring(data, at + 4, (portable ? data.readUInt32LE(at) : index) * 2 ** 32);
    bitmaps.push(bitmap);
    at = bitmap.end;
  }
  return bitmaps;
}

function decodeZ85(text: string): Buffer {
  const bytes = Buffer.alloc(Math.floor(text.length / 5) * 4);
  for (let word = 0; word < bytes.length / 4; word++) {
    let value = 0;
    for (const digit of text.slice(word * 5, word * 5 + 5)) value = value * 85 + Z85.indexOf(digit);
    bytes.writeUInt32BE(value, word * 4);
  }
  return bytes;
}
