import { normal, type Random } from '../../src/core/random.ts';
import { csv, HOUR_MS, timestamp, type Row } from '../synthetic.ts';

const HEADER =
  'origin,year,month,day,hour,temp,dewp,humid,wind_dir,wind_speed,wind_gust,precip,pressure,' +
  'visib,time_hour';

/** Times here are New York's clock, held as if it were UTC. */
export const NEW_YEAR = Date.UTC(2013, 0, 1);
const SUMMER_TIME = Date.UTC(2013, 2, 10, 3);
const HOURS = 90 * 24;

/** Inches of rain in each hour from the new year. It comes in spells. */
export function rainfall(random: Random): number[] {
  let raining = false;
  return Array.from({ length: HOURS }, () => {
    raining = random() < (raining ? 0.88 : 0.025);
    return raining ? 0.02 + 0.1 * random() : 0;
  });
}

/** As in nycflights13: three airports, NA for what is missing, and `time_hour` in UTC. */
export function weatherFile(rain: number[], random: Random): string {
  const rows = ['EWR', 'JFK', 'LGA'].flatMap((airport) =>
    rain.flatMap((inches, hours): Row[] => {
      const clock = new Date(NEW_YEAR + hours * HOUR_MS);
      const skippedByTheClock = clock.getTime() === SUMMER_TIME - HOUR_MS;
      return skippedByTheClock ? [] : [[airport, ...observation(clock, inches, random)]];
    }),
  );
  return csv(HEADER, rows);
}

function observation(clock: Date, inches: number, random: Random): Row {
  const hour = clock.getUTCHours();
  const daily = 5 * Math.cos(((hour - 15) * Math.PI) / 12);
  const temperature = 33 + 3 * clock.getUTCMonth() + daily + 4 * normal(random);
  const humidity = inches > 0 ? 88 + 12 * random() : 35 + 45 * random();
  const wind = Math.abs(11 + 6 * normal(random));
  const hoursBehindUtc = clock.getTime() < SUMMER_TIME ? 5 : 4;
  return [
    2013,
    clock.getUTCMonth() + 1,
    clock.getUTCDate(),
    hour,
    temperature.toFixed(2),
    (temperature - 0.36 * (100 - humidity)).toFixed(2),
    humidity.toFixed(2),
    10 * Math.floor(36 * random()),
    wind.toFixed(2),
    wind > 15 ? (1.4 * wind).toFixed(2) : 'NA',
    inches.toFixed(2),
    random() < 0.1 ? 'NA' : (1018 + 7 * normal(random)).toFixed(1),
    inches > 0 ? 1 + Math.floor(5 * random()) : 10,
    `${timestamp(clock.getTime() + hoursBehindUtc * HOUR_MS).replace(' ', 'T')}Z`,
  ];
}
