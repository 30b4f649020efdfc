/**
 * DuckDB rounds a Parquet decimal of more than 38 digits, such as BigQuery's BIGNUMERIC, to a
 * DOUBLE. With the mark "decimal" taken off in a copy's footer, it gives the bytes instead.
 */
import { appendFile, chmod, constants, copyFile, stat, truncate } from 'node:fs/promises';
import { readBytes } from '../files/bytes.ts';
import type { Scratch } from '../files/scratch.ts';

export interface WideDecimal {
  name: string;
  scale: number;
}

/** The footer's length, and "PAR1". */
const TRAILER_BYTES = 8;
const INTEGER_FIELD = String.raw`\x15[\x80-\xff]*[\0-\x7f]`;
/**
 * What follows the name in the Thrift of a decimal's schema element: its converted type, scale and
 * precision, perhaps a field id, and perhaps its logical type.
 */
const DECIMAL_MARK = new RegExp(
  String.raw`^\x25\x0a(?:${INTEGER_FIELD}){2,3}(?:[\x1c\x2c]\x5c(?:${INTEGER_FIELD}){2}\0\0)?(?=\0)`,
);

/** The path of a copy in which these columns are bytes. Undefined if its footer is not as usual. */
export async function wideDecimalsAsBytes(
  path: string,
  decimals: WideDecimal[],
  scratch: Scratch,
): Promise<string | undefined> {
  const { size } = await stat(path);
  const trailer = await readBytes(path, size - TRAILER_BYTES, TRAILER_BYTES);
  const length = trailer.readUInt32LE();
  const start = size - TRAILER_BYTES - length;
  let footer = (await readBytes(path, start, length)).toString('latin1');
  for (const { name } of decimals) {
    const bytes = Buffer.from(name);
    const field = `\x18${String.fromCharCode(bytes.length)}${bytes.toString('latin1')}`;
    const [before = '', after, ...more] = footer.split(`${field}\x25\x0a`);
    const mark = DECIMAL_MARK.exec(`\x25\x0a${after ?? ''}`);
    if (!mark || more.length > 0) return undefined;
    footer = before + field + mark.input.slice(mark[0].length);
  }

  const copy = scratch.newPath();
  await copyFile(path, copy, constants.COPYFILE_FICLONE);
  await chmod(copy, 0o600);
  await truncate(copy, start);
  trailer.writeUInt32LE(footer.length);
  await appendFile(copy, Buffer.concat([Buffer.from(footer, 'latin1'), trailer]));
  return copy;
}

const WORDS = 8;
const LIMB_DIGITS = 26;
const LIMB = 10n ** BigInt(LIMB_DIGITS);

/**
 * SQL for the digits of a two's-complement number of up to 256 bits. Its 32-bit words are summed
 * into three decimal limbs, each of which fits a HUGEINT.
 */
export function decimalTextSql(bytes: string, scale: number): string {
  const where = (name: string, value: string, body: string): string =>
    `list_transform([${value}], lambda ${name}: ${body})[1]`;
  const limb = (place: bigint): string =>
    Array.from({ length: WORDS }, (_, at) => {
      const weight = (2n ** BigInt(32 * (WORDS - 1 - at)) / LIMB ** place) % LIMB;
      return `words[${at + 1}] * ${weight}::HUGEINT`;
    }).join(' + ');
  const padded = (value: string): string => `lpad((${value})::VARCHAR, ${LIMB_DIGITS}, '0')`;

  const negative = `hex(${bytes}) >= '8'`;
  const hex = `lpad(hex(${bytes}), ${WORDS * 8}, if(${negative}, 'F', '0'))`;
  const word = `('0x' || substr(${hex}, 8 * place + 1, 8))::BIGINT`;
  const words = `list_transform(range(${WORDS}), lambda place: xor(${word}, if(${negative}, 4294967295, 0)))`;
  const digits = where(
    'low',
    `${limb(0n)} + (${negative})::INTEGER`,
    where(
      'middle',
      `${limb(1n)} + low // ${LIMB}`,
      [`${limb(2n)} + middle // ${LIMB}`, `middle % ${LIMB}`, `low % ${LIMB}`]
        .map(padded)
        .join(' || '),
    ),
  );
  const parts = `'^0*(\\d+)(\\d{${scale}})$'`;
  const pointed = `regexp_replace(${where('words', words, digits)}, ${parts}, '\\1.\\2')`;
  return `if(${negative}, '-', '') || rtrim(rtrim(${pointed}, '0'), '.')`;
}
