/** Thrift's compact protocol, in which Parquet writes its footers and page headers. */

const [TRUE, FALSE, BYTE, I16, I32, I64, DOUBLE, BINARY, LIST] = [1, 2, 3, 4, 5, 6, 7, 8, 9];
const STRUCT = 12;
const DEEPEST = 32;

type Value = null | bigint | Buffer | Struct | { type: number; items: Value[] };

/** Fields by their number, each with its type, so that even unknown ones can be written back. */
export class Struct {
  readonly fields = new Map<number, { type: number; value: Value }>();

  /** A field that must be there, unless `otherwise` is given. */
  number(id: number, otherwise?: number): number {
    const value = this.fields.get(id)?.value ?? otherwise;
    if (typeof value === 'bigint' || typeof value === 'number') return Number(value);
    throw new RangeError(`Field ${id} is not a number.`);
  }

  struct(id: number): Struct {
    return asStruct(this.fields.get(id)?.value);
  }

  structs(id: number): Struct[] {
    const value = this.fields.get(id)?.value;
    if (typeof value === 'object' && value && 'items' in value) return value.items.map(asStruct);
    throw new RangeError(`Field ${id} is not a list.`);
  }

  /** A copy with only the `kept` fields, and with new 64-bit numbers, structs and lists of them. */
  edited(kept: readonly number[], changes: Record<number, number | Struct | Struct[]>): Struct {
    const copy = new Struct();
    for (const [id, field] of this.fields) if (kept.includes(id)) copy.fields.set(id, field);
    for (const [id, given] of Object.entries(changes)) {
      const field = Array.isArray(given)
        ? { type: LIST, value: { type: STRUCT, items: given } }
        : given instanceof Struct
          ? { type: STRUCT, value: given }
          : { type: I64, value: BigInt(given) };
      copy.fields.set(Number(id), field);
    }
    return copy;
  }
}

function asStruct(value: Value | undefined): Struct {
  if (value instanceof Struct) return value;
  throw new RangeError('A struct is missing.');
}

/** Throws a RangeError for bytes that end early or are not Thrift. */
export function readStruct(bytes: Buffer, start = 0): { struct: Struct; end: number } {
  let at = start;
  const take = (length: number): Buffer => {
    if (at + length > bytes.length) throw new RangeError('The bytes end early.');
    return bytes.subarray(at, (at += length));
  };
  const varint = (): bigint => {
    for (let value = 0n, shift = 0n; shift < 70n; shift += 7n) {
      const byte = bytes.readUInt8(at++);
      value |= BigInt(byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
    throw new RangeError('A number is too long.');
  };
  const signed = (): bigint => {
    const zigzag = varint();
    return (zigzag >> 1n) ^ -(zigzag & 1n);
  };

  function value(type: number, depth: number): Value {
    if (depth > DEEPEST) throw new RangeError('Values nest too deeply.');
    if (type === TRUE || type === FALSE || type === BYTE) return take(1);
    if (type === I16 || type === I32 || type === I64) return signed();
    if (type === DOUBLE) return take(8);
    if (type === BINARY) return take(Number(varint()));
    if (type === STRUCT) return struct(depth);
    if (type !== LIST) throw new RangeError(`Parquet has no use for the type ${type}.`);
    const head = bytes.readUInt8(at++);
    const items: Value[] = [];
    const length = head >> 4 === 15 ? Number(varint()) : head >> 4;
    while (items.length < length) items.push(value(head & 15, depth + 1));
    return { type: head & 15, items };
  }

  function struct(depth: number): Struct {
    const read = new Struct();
    for (let id = 0, head; (head = bytes.readUInt8(at++)) !== 0;) {
      id = head >> 4 === 0 ? Number(signed()) : id + (head >> 4);
      const type = head & 15;
      // A field's type is all there is to a boolean.
      read.fields.set(id, { type, value: type <= FALSE ? null : value(type, depth + 1) });
    }
    return read;
  }
  return { struct: struct(0), end: at };
}

export function writeStruct(root: Struct): Buffer {
  const bytes: number[] = [];
  const varint = (number: bigint): void => {
    for (; number >= 0x80n; number >>= 7n) bytes.push(Number(number & 0x7fn) | 0x80);
    bytes.push(Number(number));
  };
  function write(type: number, value: Value): void {
    if (value === null) return;
    if (typeof value === 'bigint') {
      varint((value << 1n) ^ (value >> 63n));
    } else if (value instanceof Struct) {
      let last = 0;
      for (const [id, field] of [...value.fields].sort(([a], [b]) => a - b)) {
        const isNear = id > last && id - last <= 15;
        bytes.push(((isNear ? id - last : 0) << 4) | field.type);
        if (!isNear) write(I16, BigInt(id));
        write(field.type, field.value);
        last = id;
      }
      bytes.push(0);
    } else if ('items' in value) {
      bytes.push((Math.min(value.items.length, 15) << 4) | value.type);
      if (value.items.length >= 15) varint(BigInt(value.items.length));
      for (const item of value.items) write(value.type, item);
    } else {
      if (type === BINARY) varint(BigInt(value.length));
      for (const byte of value) bytes.push(byte);
    }
  }
  write(STRUCT, root);
  return Buffer.from(bytes);
}
