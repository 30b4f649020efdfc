const ISO =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)(?:\.(\d+))?)?(?: ?(?:Z|UTC|([+-])(\d\d)(?::?(\d\d))?))?)?$/i;

/** The day as it is written, whatever time follows it. */
export function utcDate(text: string): string | undefined {
  return utcTimestamp(text) && text.slice(0, 10);
}

/** As `2024-12-31T23:59:00.000000`. A time with no offset is in UTC already. */
export function utcTimestamp(text: string): string | undefined {
  const [, day, time = '00:00', seconds = '00', fraction = '', sign, hours = '0', minutes = '0'] =
    ISO.exec(text) ?? [];
  if (day === undefined) return undefined;
  const written = `${day}T${time}:${seconds}`;
  const moment = new Date(`${written}Z`);
  // A Date takes 30 February for a day in March.
  if (Number.isNaN(moment.getTime()) || !moment.toISOString().startsWith(written)) return undefined;

  const offset = (sign === '-' ? -1 : 1) * (60 * Number(hours) + Number(minutes));
  const utc = new Date(moment.getTime() - 60_000 * offset).toISOString();
  if (!/^\d/.test(utc)) return undefined;
  return `${utc.slice(0, 19)}.${fraction.slice(0, 6).padEnd(6, '0')}`;
}

/** Since 1970, for what `utcDate` or `utcTimestamp` gave. */
export function microsOf(text: string): number {
  const [second = '', fraction] = text.split('.');
  const whole = 1000 * Date.parse(fraction ? `${second}Z` : second);
  const micros = Number(fraction ?? 0);
  // Far from 1970 the sum is rounded, which must not carry the end of 9999 into another year.
  return whole + (Number.isSafeInteger(whole) ? micros : Math.min(micros, 999_968));
}
