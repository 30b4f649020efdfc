import { isUtf8 } from 'node:buffer';
import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import type { Entry, Options, ZipFile } from 'yauzl';
import { MedallionError, messageOf } from '../../../core/errors.ts';

interface ZipMember {
  name: string;
  /** Unpacked, as the archive declares it. `content` fails if there is more or less. */
  size: number;
  content: () => AsyncIterable<Buffer>;
}

interface Zip extends Disposable {
  /** Sorted by name. */
  members: ZipMember[];
}

const MOST_MEMBERS = 10_000;

export async function openZip(file: { name: string; path: string }): Promise<Zip> {
  const { default: yauzl } = await import('yauzl');
  const zip = await promisify<string, Options, ZipFile>(yauzl.open)(file.path, {
    autoClose: false,
    lazyEntries: true,
  });

  async function* content(entry: Entry): AsyncIterable<Buffer> {
    if (entry.isEncrypted()) {
      throw new MedallionError('data', `${file.name} has a password. Unpack it and load that.`);
    }
    const stream = await promisify<Entry, Readable>(zip.openReadStream.bind(zip))(entry);
    let checksum = 0;
    for await (const chunk of stream as AsyncIterable<Buffer>) {
      checksum = crc32(chunk, checksum);
      yield chunk;
    }
    if (checksum !== entry.crc32) throw new Error(`${entry.fileName} fails its checksum`);
  }

  try {
    if (zip.entryCount > MOST_MEMBERS) {
      throw new MedallionError(
        'data',
        `${file.name} holds more than ${MOST_MEMBERS} files, which is the limit. ` +
          'Unpack it and load those.',
      );
    }
    const members = (await listEntries(zip))
      .map((entry) => ({
        name: nameOf(entry),
        size: entry.uncompressedSize,
        content: () => content(entry),
      }))
      .sort((a, b) => (a.name < b.name ? -1 : 1));
    return { members, [Symbol.dispose]: () => zip.close() };
  } catch (error) {
    zip.close();
    throw error;
  }
}

function listEntries(zip: ZipFile): Promise<Entry[]> {
  const entries: Entry[] = [];
  return new Promise((resolve, reject) => {
    zip.on('error', reject).on('end', () => resolve(entries));
    zip.on('entry', (entry: Entry) => {
      entries.push(entry);
      zip.readEntry();
    });
    zip.readEntry();
  });
}

/** macOS writes names in UTF-8 without setting the flag that says so. */
function nameOf({ fileName, fileNameRaw }: Entry): string {
  const name = isUtf8(fileNameRaw) ? fileNameRaw.toString().replaceAll('\\', '/') : fileName;
  return name.normalize();
}

/** What to tell the user when unpacking fails. */
export function damaged(name: string, error: unknown): Error {
  if (error instanceof MedallionError || (error instanceof Error && 'syscall' in error))
    return error;
  return new MedallionError(
    'data',
    `${name} is damaged or cut short (${messageOf(error)}). Copy or download it again.`,
    { cause: error },
  );
}
