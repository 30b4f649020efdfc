import { open } from 'node:fs/promises';
import { StringDecoder } from 'node:string_decoder';

/** Files are read in pieces of this size, and the first piece is a large file's sample. */
export const CHUNK_BYTES = 512 * 1024;

export async function readBytes(file: string, start: number, length: number): Promise<Buffer> {
  await using handle = await open(file);
  // Full-size buffers for thousands of small files would keep the garbage collector busy.
  const buffer = Buffer.allocUnsafe(Math.min(length, (await handle.stat()).size));
  const { bytesRead } = await handle.read(buffer, 0, buffer.length, start);
  return buffer.subarray(0, bytesRead);
}

/** Each chunk is overwritten by the next. */
export async function* byteChunks(
  file: string,
  signal?: AbortSignal,
  size = CHUNK_BYTES,
): AsyncIterable<Buffer> {
  await using handle = await open(file);
  const buffer = Buffer.allocUnsafe(Math.min(size, (await handle.stat()).size));
  for (;;) {
    signal?.throwIfAborted();
    const { bytesRead } = await handle.read(buffer, 0, buffer.length);
    if (bytesRead === 0) return;
    yield buffer.subarray(0, bytesRead);
  }
}

/** The text of a UTF-8 file, without its byte-order mark. */
export async function* textChunks(file: string, signal: AbortSignal): AsyncIterable<string> {
  const decoder = new StringDecoder();
  let first = true;
  for await (const bytes of byteChunks(file, signal)) {
    yield first ? decoder.write(bytes).replace(/^\uFEFF/, '') : decoder.write(bytes);
    first = false;
  }
}

export function startsWithBytes(bytes: Buffer, hex: string): boolean {
  return bytes.toString('hex', 0, hex.length / 2) === hex;
}
