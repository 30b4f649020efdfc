import { normal, seededRandom, type Random } from '../../src/core/random.ts';
import { between, csv, DAY_MS, drawn, HOUR_MS, timestamp } from '../synthetic.ts';
import type { Files, Row } from '../synthetic.ts';
import { NEW_YEAR, rainfall, weatherFile } from './weather.ts';

/** The columns of New York's 2013 files. Those of the fares do start with a space. */
const TRIP_HEADER =
  'medallion,hack_license,vendor_id,rate_code,store_and_fwd_flag,pickup_datetime,' +
  'dropoff_datetime,passenger_count,trip_time_in_secs,trip_distance,pickup_longitude,' +
  'pickup_latitude,dropoff_longitude,dropoff_latitude';
const FARE_HEADER =
  'medallion, hack_license, vendor_id, pickup_datetime, payment_type, fare_amount, surcharge, ' +
  'mta_tax, tip_amount, tolls_amount, total_amount';

const TRIPS_A_MONTH = 3000;
const MILES_PER_DEGREE = { latitude: 69, longitude: 52 };
const DISTRICTS = [
  { share: 0.4, name: 'Midtown', latitude: 40.755, longitude: -73.983, spread: 0.008 },
  { share: 0.2, name: 'Village', latitude: 40.731, longitude: -73.997, spread: 0.007 },
  { share: 0.2, name: 'Uptown', latitude: 40.779, longitude: -73.962, spread: 0.01 },
  { share: 0.08, name: 'Downtown', latitude: 40.71, longitude: -74.009, spread: 0.005 },
  { share: 0.06, name: 'Brooklyn', latitude: 40.695, longitude: -73.965, spread: 0.016 },
  { share: 0.035, name: 'LaGuardia', latitude: 40.773, longitude: -73.872, spread: 0.002 },
  { share: 0.025, name: 'JFK', latitude: 40.645, longitude: -73.784, spread: 0.003 },
];

/** January to March, as a zip of trips and a zip of fares for each month, and the weather. */
export async function taxiFareFiles(seed: number): Promise<Files> {
  const random = seededRandom(seed);
  const rain = rainfall(random);
  const files: Files = { 'data/weather_2013_synthetic.csv': weatherFile(rain, random) };
  for (const month of [1, 2, 3]) {
    const [first, next] = [Date.UTC(2013, month - 1), Date.UTC(2013, month)];
    const rides = Array.from({ length: TRIPS_A_MONTH }, () => {
      const day = first + DAY_MS * between(0, (next - first) / DAY_MS - 1, random);
      const start = day + DAY_MS * random() ** 0.7;
      return ride(start, rain[Math.floor((start - NEW_YEAR) / HOUR_MS)] !== 0, random);
    });
    // The real files hold some rides twice.
    rides.push(...rides.slice(0, 10));
    const tables = {
      [`trip_data_${month}_synthetic.csv`]: csv(
        TRIP_HEADER,
        rides.map(({ trip }) => trip),
      ),
      [`trip_fare_${month}_synthetic.csv`]: csv(
        FARE_HEADER,
        rides.map(({ fare }) => fare),
      ),
    };
    for (const [name, text] of Object.entries(tables)) {
      files[`data/${name}.zip`] = await zipped(name, text);
    }
  }
  return files;
}

function ride(start: number, isRaining: boolean, random: Random): { trip: Row; fare: Row } {
  const hour = new Date(start).getUTCHours();
  const [from, to] = [place(random), place(random)];
  const blocks =
    MILES_PER_DEGREE.latitude * Math.abs(from.latitude - to.latitude) +
    MILES_PER_DEGREE.longitude * Math.abs(from.longitude - to.longitude);
  const miles = 0.2 + 0.9 * blocks * Math.exp(0.15 * normal(random));
  const minutesAMile = (hour < 6 ? 2.6 : 4.4) * (isRaining ? 1.6 : 1);
  const minutes = 1.5 + miles ** 0.85 * minutesAMile * Math.exp(0.2 * normal(random));

  const isFlatFare = (from.name === 'JFK') !== (to.name === 'JFK');
  const fare = isFlatFare ? 52 : Math.round(2 * (2.5 + 1.9 * miles + 0.3 * minutes)) / 2;
  const surcharge = hour < 6 || hour >= 20 ? 0.5 : hour >= 16 ? 1 : 0;
  const tolls = miles > 7 && random() < 0.7 ? 4.8 : 0;
  const byCard = random() < 0.52;
  const tip = byCard ? Math.round(fare * (10 + 15 * random())) / 100 : 0;
  const total = fare + surcharge + 0.5 + tip + tolls;

  const cab = between(1, 400, random);
  const ids = [hexadecimalId(cab), hexadecimalId(-cab), cab % 2 === 0 ? 'CMT' : 'VTS'];
  // As in the real files, a few rides have no time, no distance or no position.
  const seconds = random() < 0.008 ? 0 : Math.round(60 * minutes);
  const hasPosition = random() > 0.02;
  const ends = [from.longitude, from.latitude, to.longitude, to.latitude];
  return {
    trip: [
      ...ids,
      isFlatFare ? 2 : 1,
      cab % 2 === 0 ? 'N' : '',
      timestamp(start),
      timestamp(start + 1000 * seconds),
      1 + Math.floor(6 * random() ** 4),
      seconds,
      random() < 0.008 ? 0 : miles.toFixed(2),
      ...ends.map((degrees) => (hasPosition ? degrees.toFixed(6) : 0)),
    ],
    fare: [
      ...ids,
      timestamp(start),
      byCard ? 'CRD' : 'CSH',
      fare,
      surcharge,
      0.5,
      tip,
      tolls,
      total.toFixed(2),
    ],
  };
}

function place(random: Random): { name: string; latitude: number; longitude: number } {
  const { name, latitude, longitude, spread } = drawn(DISTRICTS, random);
  const near = (degrees: number): number => degrees + spread * normal(random);
  return { name, latitude: near(latitude), longitude: near(longitude) };
}

/** The city hides cabs and drivers behind 32 hexadecimal digits. */
function hexadecimalId(number: number): string {
  const random = seededRandom(number);
  return Array.from({ length: 32 }, () => '0123456789ABCDEF'[between(0, 15, random)]).join('');
}

interface Archiver {
  utils: { cfb_new(): object; cfb_add(archive: object, name: string, content: Buffer): void };
  write(archive: object, options: object): Buffer;
}

/** A workbook is a zip, so the spreadsheet library can write one. */
async function zipped(name: string, text: string): Promise<Buffer> {
  const archiver = (await import('@e965/xlsx')).CFB as Archiver;
  const archive = archiver.utils.cfb_new();
  archiver.utils.cfb_add(archive, name, Buffer.from(text));
  return archiver.write(archive, { type: 'buffer', fileType: 'zip', compression: true });
}
