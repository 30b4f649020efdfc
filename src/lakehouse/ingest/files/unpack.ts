import { createReadStream, createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { MedallionError } from '../../../core/errors.ts';
import { readBytes, startsWithBytes } from './bytes.ts';
import type { Scratch } from './scratch.ts';
import { damaged, openZip } from './zip.ts';

/** A file that is no archive. Its name is the one that its rows get in `_file`. */
export interface PlainFile {
  name: string;
  path: string;
}

interface Unpacking {
  scratch: Scratch;
  signal: AbortSignal;
  warn: (message: string) => void;
}

/** Real data shrinks some tenfold, and an archive made to fill the disk a thousandfold. */
const MOST_EXPANSION = 200;
const ALWAYS_ALLOWED_BYTES = 256 * 2 ** 20;
const DEEPEST_NESTING = 2;

const DATA_FILE = /\.(csv|tsv|json|jsonl|ndjson|parquet|xlsx|xlsm|xls|ods|gz|zip)$/i;
const ARCHIVER_LITTER = /(^|\/)(__MACOSX\/|\.[^/]*$|Thumbs\.db$|~\$[^/]*$)|\/$/;
const DOCUMENT = /(^|\/)(readme|leia-?me|leggimi|licen[cs]e)[^/]*$|\.(pdf|md|docx?|html?|xml)$/i;
const WORKBOOK_MEMBER = /^(xl\/workbook\.(xml|bin)|content\.xml)$/;

/** The data files inside a .gz or .zip, told by content. Any other file is returned as it is. */
export async function unpack(file: PlainFile, unpacking: Unpacking): Promise<PlainFile[]> {
  const { scratch, signal, warn } = unpacking;
  let allowance = Math.max(ALWAYS_ALLOWED_BYTES, (await stat(file.path)).size * MOST_EXPANSION);
  const refuse = (what: string): MedallionError =>
    new MedallionError('data', `${file.name} ${what}. If you trust it, unpack it and load that.`);
  const tooLarge = (): MedallionError =>
    refuse(`unpacks to more than ${MOST_EXPANSION} times its size, which is the limit`);

  async function* limited(chunks: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
    for await (const chunk of chunks) {
      allowance -= chunk.length;
      if (allowance < 0) throw tooLarge();
      yield chunk;
    }
  }

  async function save(content: AsyncIterable<Buffer>): Promise<string> {
    const target = scratch.newPath();
    await pipeline(content, limited, createWriteStream(target), { signal });
    return target;
  }

  async function unzip(archive: PlainFile): Promise<PlainFile[] | undefined> {
    using zip = await openZip(archive);
    if (zip.members.some(({ name }) => WORKBOOK_MEMBER.test(name))) return undefined;
    const members = zip.members.filter(({ name }) => !ARCHIVER_LITTER.test(name));
    const named = members.filter(({ name }) => DATA_FILE.test(name));
    const data = named.length > 0 ? named : members.filter(({ name }) => !DOCUMENT.test(name));
    if (data.length === 0) throw new MedallionError('data', `${archive.name} holds no data file.`);
    if (data.reduce((sum, { size }) => sum + size, 0) > allowance) throw tooLarge();

    const files: PlainFile[] = [];
    for (const member of members) {
      const name = `${archive.name}/${member.name}`;
      if (data.includes(member)) files.push({ name, path: await save(member.content()) });
      else warn(`${name} is left out, as its name is not that of a data file.`);
    }
    return files;
  }

  async function expand(packed: PlainFile, depth: number): Promise<PlainFile[]> {
    const head = await readBytes(packed.path, 0, 4);
    let inner: PlainFile[] | undefined;
    if (startsWithBytes(head, '1f8b')) {
      const content = createReadStream(packed.path).compose(
        createGunzip(),
      ) as AsyncIterable<Buffer>;
      inner = [{ ...packed, path: await save(content) }];
    } else if (startsWithBytes(head, '504b0304') || startsWithBytes(head, '504b0506')) {
      inner = await unzip(packed);
    }
    if (!inner) return [packed];
    if (depth === DEEPEST_NESTING) throw refuse(`nests archives more than ${depth} deep`);
    const files: PlainFile[] = [];
    for (const each of inner) files.push(...(await expand(each, depth + 1)));
    return files;
  }

  try {
    return await expand(file, 0);
  } catch (error) {
    signal.throwIfAborted();
    throw damaged(file.name, error);
  }
}
