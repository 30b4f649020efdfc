import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';

/** Files are read in pieces of this size, and the first piece is a large file's sample. */
export const CHUNK_BYTES = 512 * 1024;

export async function readBytes(file: string, start: number, length: number): Promise<Buffer> {
  await using handle = await open(file);
  const { buffer, bytesRead } = await handle.read(Buffer.allocUnsafe(length), 0, length, start);
  return buffer.subarray(0, bytesRead);
}

export function byteChunks(file: string, signal: AbortSignal): AsyncIterable<Buffer> {
  return createReadStream(file, { highWaterMark: CHUNK_BYTES, signal });
}

/** The text of a UTF-8 file, without its byte-order mark. */
export async function* textChunks(file: string, signal: AbortSignal): AsyncIterable<string> {
  const stream = createReadStream(file, { highWaterMark: CHUNK_BYTES, signal, encoding: 'utf8' });
  let first = true;
  for await (const text of stream as AsyncIterable<string>) {
    yield first ? text.replace(/^\uFEFF/, '') : text;
    first = false;
  }
}

export function startsWithBytes(bytes: Buffer, hex: string): boolean {
  return bytes.toString('hex', 0, hex.length / 2) === hex;
}
