/** The worker's messages: two lengths, a JSON header, then a body of bytes. */

export interface Message<Header> {
  header: Header;
  body: Uint8Array;
}

/** Whatever comes before this was printed while Python started. */
const GREETING = Buffer.from('\0medallion\0');
const LENGTHS = 8;

/** All of a message that comes before its body. */
export function messageStart(header: object, body: Uint8Array): Buffer {
  const text = Buffer.from(JSON.stringify(header));
  const lengths = Buffer.alloc(LENGTHS);
  lengths.writeUInt32LE(text.length, 0);
  lengths.writeUInt32LE(body.length, 4);
  return Buffer.concat([lengths, text]);
}

/** Gives a function to feed with the worker's output, however that is cut. */
export function messageReader(deliver: (message: Message<unknown>) => void) {
  let chunks: Buffer[] = [];
  let held = 0;
  let needed = 0;
  let greeted = false;

  return (chunk: Buffer): void => {
    chunks.push(chunk);
    if ((held += chunk.length) < needed) return;
    let bytes = Buffer.concat(chunks);
    if (!greeted) {
      const at = bytes.indexOf(GREETING);
      greeted = at >= 0;
      bytes = bytes.subarray(greeted ? at + GREETING.length : -GREETING.length);
    }
    for (needed = 0; greeted && bytes.length >= LENGTHS; needed = 0) {
      const headerEnd = LENGTHS + bytes.readUInt32LE(0);
      needed = headerEnd + bytes.readUInt32LE(4);
      if (bytes.length < needed) break;
      const header: unknown = JSON.parse(bytes.toString('utf8', LENGTHS, headerEnd));
      deliver({ header, body: bytes.subarray(headerEnd, needed) });
      bytes = bytes.subarray(needed);
    }
    [chunks, held] = [[bytes], bytes.length];
  };
}

/** Copies, since a body starts at any byte and an array of doubles cannot. */
export function numbersOf(body: Uint8Array): Float64Array {
  return new Float64Array(new Uint8Array(body).buffer);
}

export function bytesOf({ buffer, byteOffset, byteLength }: Uint32Array): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}
