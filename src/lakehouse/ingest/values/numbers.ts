export type DecimalMark = '.' | ',';

export interface Numeral {
  /** The same number as SQL writes it, digit for digit. */
  text: string;
  /** A currency sign, `%`, or nothing. */
  unit: string;
  /** True for 007 and +5511987654321, which are codes unless the user says otherwise. */
  code: boolean;
}

const LONGEST_NUMBER = 400;
const CURRENCY = String.raw`R\$|US\$|[$€£¥]|EUR|BRL|USD`;
const NUMBER = new RegExp(
  String.raw`^(?<sign>[-+−(])?(?:\s?(?<before>${CURRENCY})\s*(?<innerSign>[-−(])?)?` +
    String.raw`(?<digits>[\d.,][\d.,'’ \u00a0\u202f]*?)(?<exponent>[eE][-+]?\d{1,3})?` +
    String.raw`(?:\s?(?<after>%|${CURRENCY}))?(?<closing>[-)])?$`,
);
const GROUPED = /^[1-9]\d{0,2}(\D)\d{3}(?:\1\d{3})*$/;
const INFINITY = /^([-+]?)inf(?:inity)?$/i;
/** Each variant of a thousands mark, and the option's spelling of it. */
const SAME_MARK: Record<string, string> = { '\u00a0': ' ', '\u202f': ' ', '’': "'" };

/**
 * Reads a number as people write it: `R$ -1.234,56`, `(1,234.50)`, `12,5%`, `1.5E+03`.
 * With no `thousands` given, any mark will do that groups the digits in threes.
 */
export function readNumber(
  value: string,
  decimal: DecimalMark,
  thousands?: string,
): Numeral | undefined {
  if (value.length > LONGEST_NUMBER) return undefined;
  const parts = NUMBER.exec(value)?.groups;
  if (!parts) return readInfinity(value);
  const { sign, innerSign, before, after, closing, digits = '', exponent } = parts;
  if ((sign && innerSign) || (before && after)) return undefined;
  const unit = before ?? after ?? '';

  const [integer = '', fraction, ...more] = digits.split(decimal);
  if (more.length > 0 || (fraction !== undefined && !/^\d+$/.test(fraction))) return undefined;
  // Bare, forms such as (11), 12-, 12E3 and 123 456 789 are more often codes than amounts.
  const surelyAmount = fraction !== undefined || unit !== '';
  if (!surelyAmount && exponent && /^E\d/.test(exponent)) return undefined;
  if (!surelyAmount && integer.includes(' ') && thousands !== ' ') return undefined;
  if (!surelyAmount && closing && /^\d+$/.test(integer)) return undefined;

  const whole = ungrouped(integer, thousands);
  const negative = isNegative(sign ?? innerSign, closing);
  if (whole === undefined || negative === undefined) return undefined;
  const power = Number(exponent?.slice(1) ?? 0) - (unit === '%' ? 2 : 0);
  const text =
    (negative ? '-' : '') +
    (whole.replace(/^0+/, '') || '0') +
    (fraction === undefined ? '' : `.${fraction}`) +
    (exponent || unit === '%' ? `e${power}` : '');
  if (!Number.isFinite(Number(text))) return undefined;
  const phoneNumber = sign === '+' && !surelyAmount && integer.length >= 8 && integer === whole;
  return { text, unit, code: /^0\d/.test(whole) || phoneNumber };
}

/** `integer` always fits a DOUBLE, `long` only a BIGINT, and `huge` would lose digits in both. */
export function numberSize(text: string): 'integer' | 'long' | 'fraction' | 'huge' {
  const [, whole = '', rest] = /^-?(\d*)(.*)$/.exec(text) ?? [];
  if (whole.length <= 15) return rest ? 'fraction' : 'integer';
  if (rest) return 'huge';
  return BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? 'long' : 'huge';
}

/** The number times 10 to the `scale`, or undefined if that would need rounding. */
export function scaledInteger(text: string, scale: number): bigint | undefined {
  const [, whole, fraction = '', power = 0] = /^(-?\d+)(?:\.(\d+))?(?:e(.+))?$/.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const digits = BigInt(whole + fraction);
  const shift = scale + Number(power) - fraction.length;
  const factor = 10n ** BigInt(Math.abs(shift));
  if (shift >= 0) return digits * factor;
  return digits % factor === 0n ? digits / factor : undefined;
}

function readInfinity(value: string): Numeral | undefined {
  const sign = INFINITY.exec(value)?.[1];
  if (sign === undefined) return undefined;
  return { text: sign === '-' ? '-Infinity' : 'Infinity', unit: '', code: false };
}

function ungrouped(integer: string, thousands: string | undefined): string | undefined {
  if (/^\d*$/.test(integer)) return integer;
  const mark = GROUPED.exec(integer)?.[1];
  if (mark === undefined) return undefined;
  const allowed = thousands === undefined || thousands === (SAME_MARK[mark] ?? mark);
  return allowed ? integer.replaceAll(mark, '') : undefined;
}

/** Accountants write a loss as (5.00) or 5.00-. Undefined if the signs make no sense together. */
function isNegative(opening: string | undefined, closing: string | undefined): boolean | undefined {
  if (opening === '(' || closing === ')')
    return opening === '(' && closing === ')' ? true : undefined;
  if (closing) return opening ? undefined : true;
  return opening !== undefined && opening !== '+';
}
