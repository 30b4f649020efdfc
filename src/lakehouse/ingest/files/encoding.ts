import { isAscii, isUtf8 } from 'node:buffer';
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { MedallionError } from '../../../core/errors.ts';
import type { Reader } from '../formats/grid.ts';
import { byteChunks, CHUNK_BYTES, readBytes, startsWithBytes } from './bytes.ts';
import type { PlainFile } from './unpack.ts';

const BYTE_ORDER_MARKS = {
  'utf-32le': 'fffe0000',
  'utf-32be': '0000feff',
  'utf-16le': 'fffe',
  'utf-16be': 'feff',
};
const UTF8_LETTER = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}/g;
/** Out of 100. A few words are too little to tell an encoding by. */
const LEAST_CONFIDENCE = 30;
const NOT_ASCII = /[\x80-\xff]/g;

/**
 * The file in UTF-8, which is a copy only if it had another encoding. Unless `wholeFile` is set,
 * a file that starts as UTF-8 is taken to go on so, and whoever reads it must check that.
 */
export async function asUtf8(
  file: PlainFile,
  reader: Reader,
  wholeFile: boolean,
): Promise<{ path: string; encoding: string }> {
  const head = await readBytes(file.path, 0, CHUNK_BYTES);
  const given = reader.options.encoding?.toLowerCase().replace(/^utf-?8(-sig|-bom)?$/, 'utf-8');
  let encoding = given ?? markedEncoding(head) ?? 'utf-8';
  const checked = wholeFile || head.length < CHUNK_BYTES;
  if (encoding === 'utf-8' && (checked || !isUtf8(wholeLetters(head)))) {
    encoding = await scannedEncoding(file, reader, given !== undefined);
  }
  if (encoding === 'utf-8') return { path: file.path, encoding };
  return { path: await transcode(file, encoding, reader), encoding };
}

function markedEncoding(head: Buffer): string | undefined {
  const marked = Object.entries(BYTE_ORDER_MARKS).find(([, mark]) => startsWithBytes(head, mark));
  if (marked) return marked[0];
  // Without a mark, UTF-16 still shows in the zero byte beside each Latin letter.
  const start = head.toString('latin1', 0, 16);
  if (/^([^\0]\0){4}/.test(start)) return 'utf-16le';
  return /^(\0[^\0]){4}/.test(start) ? 'utf-16be' : undefined;
}

/** Leaves off the last letter unless it is ASCII, since the chunk may end inside it. */
function wholeLetters(bytes: Buffer): Buffer {
  let end = bytes.length;
  while (end > bytes.length - 3 && (bytes[end - 1] ?? 0) >> 6 === 0b10) end--;
  return bytes.subarray(0, (bytes[end - 1] ?? 0) >= 0xc0 ? end - 1 : end);
}

async function* letterChunks(file: string, signal: AbortSignal): AsyncIterable<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of byteChunks(file, signal)) {
    const bytes = Buffer.concat([rest, chunk]);
    const whole = wholeLetters(bytes);
    rest = bytes.subarray(whole.length);
    yield whole;
  }
  yield rest;
}

async function scannedEncoding(file: PlainFile, reader: Reader, given: boolean): Promise<string> {
  let [line, utf8Letters, strayBytes] = [1, 0, 0];
  let firstStray: { line: number; bytes: Buffer } | undefined;
  for await (const bytes of letterChunks(file.path, reader.signal)) {
    if (!isAscii(bytes)) {
      const text = bytes.toString('latin1');
      const strays = text.replace(UTF8_LETTER, () => (utf8Letters++, ''));
      if (!isUtf8(bytes)) {
        strayBytes += strays.match(NOT_ASCII)?.length ?? 1;
        const before = strays.slice(0, Math.max(0, strays.search(NOT_ASCII)));
        firstStray ??= { line: line + before.split('\n').length - 1, bytes };
      }
    }
    for (let at = -1; !firstStray && (at = bytes.indexOf(10, at + 1)) >= 0;) line++;
  }
  if (!firstStray) return 'utf-8';

  const place = `${file.name}, line ${firstStray.line}`;
  const western = looksWestern(firstStray.bytes);
  // Legacy text forms a UTF-8 letter only by chance, as in "Ã“".
  if (given || (western && utf8Letters * 20 > strayBytes)) {
    throw new MedallionError(
      'data',
      `${place} is not UTF-8${given ? '' : ', though other text in the file is'}. ` +
        'Correct that line, or set the option "encoding" to the encoding of the whole file.',
    );
  }
  if (!western) {
    const { default: chardet } = await import('chardet');
    const [guess] = chardet.analyse(firstStray.bytes.filter(isNearHighByte));
    const likely = guess && guess.confidence >= LEAST_CONFIDENCE;
    const hint = likely ? `; it may be ${guess.name}` : ', such as windows-1251 or shift_jis';
    throw new MedallionError(
      'data',
      `${place} is not UTF-8, and the file does not say what it is. ` +
        `Set the option "encoding"${hint}.`,
    );
  }
  reader.warn(
    `${place} is not UTF-8, so the file is read as windows-1252. ` +
      'If its accents look wrong, set the option "encoding".',
  );
  return 'windows-1252';
}

/** Digits and English words around the foreign text would drown it out. */
function isNearHighByte(byte: number, at: number, bytes: Uint8Array): boolean {
  return byte >= 0x80 || (bytes[at - 1] ?? 0) >= 0x80;
}

/** Western accents come one or two at a time, where other scripts fill whole words. */
function looksWestern(bytes: Buffer): boolean {
  const runs = bytes.toString('latin1').match(/[\x80-\xff]+/g) ?? [];
  return runs.filter((run) => run.length > 3).length * 10 <= runs.length;
}

async function transcode(file: PlainFile, encoding: string, reader: Reader): Promise<string> {
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding)) {
    throw new MedallionError(
      'project',
      `"${reader.options.encoding ?? ''}" is not a known encoding. ` +
        'Use a name such as utf-8, utf-16le or windows-1252.',
    );
  }
  const decoder = iconv.getDecoder(encoding);
  let line = 1;
  const checked = (text: string): string => {
    const fault = encoding.startsWith('utf') ? -1 : text.indexOf('\uFFFD');
    line += (fault < 0 ? text : text.slice(0, fault)).split('\n').length - 1;
    if (fault < 0) return text;
    throw new MedallionError(
      'data',
      `${file.name}, line ${line} is not ${encoding}. Set the option "encoding" to the right one.`,
    );
  };
  async function* decoded(): AsyncIterable<string> {
    for await (const bytes of byteChunks(file.path, reader.signal)) {
      // A decoder may hold on to the bytes that it is given.
      yield checked(decoder.write(Buffer.from(bytes)));
    }
    yield checked(decoder.end() ?? '');
  }
  const copy = reader.scratch.newPath();
  await pipeline(decoded, createWriteStream(copy));
  return copy;
}
