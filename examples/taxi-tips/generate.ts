import { normal, seededRandom, type Random } from '../../src/core/random.ts';
import { csv, HOUR_MS, timestamp, type Files, type Row } from '../synthetic.ts';

/** The columns of New York's 2016 yellow-taxi files, spelt as the city spells them. */
const HEADER =
  'VendorID,tpep_pickup_datetime,tpep_dropoff_datetime,passenger_count,trip_distance,' +
  'pickup_longitude,pickup_latitude,RatecodeID,store_and_fwd_flag,dropoff_longitude,' +
  'dropoff_latitude,payment_type,fare_amount,extra,mta_tax,tip_amount,tolls_amount,' +
  'improvement_surcharge,total_amount';

const MILES_PER_DEGREE = 60;
const MIDTOWN = { latitude: 40.755, longitude: -73.98 };

/** January has trips at all hours. March has night trips only, so that it drifts. */
export function taxiTipFiles(seed: number): Files {
  const random = seededRandom(seed);
  const file = (month: number, trips: number, hour: () => number): string => {
    const rows = Array.from({ length: trips }, () => {
      const day = Date.UTC(2016, month - 1, 1 + Math.floor(31 * random()));
      return trip(new Date(day + hour() * HOUR_MS), random);
    });
    return csv(HEADER, rows);
  };
  return {
    'data/yellow_2016_01_synthetic.csv': file(1, 20_000, () => 24 * random() ** 0.7),
    'data/yellow_2016_03_synthetic.csv': file(3, 2_000, () => 5 * random()),
  };
}

function trip(start: Date, random: Random): Row {
  const hour = start.getUTCHours();
  const isNight = hour < 6;
  const miles = Math.exp((isNight ? 0.95 : 0.55) + 0.8 * normal(random));
  const minutes = 1.5 + miles * (isNight ? 2.8 : 4.8) * Math.exp(0.25 * normal(random));
  const isFlatFare = miles > 14;
  const fare = isFlatFare ? 52 : Math.round(2 * (2.5 + 1.9 * miles + 0.28 * minutes)) / 2;
  const extra = isNight || hour >= 20 ? 0.5 : hour >= 16 ? 1 : 0;
  const tolls = miles > 8 && random() < 0.6 ? 5.54 : 0;
  const beforeTip = fare + extra + tolls + 0.8;
  const byCard = random() < 0.66;
  const tip = byCard ? tipOn(beforeTip, isNight, random) : 0;

  const latitude = MIDTOWN.latitude + 0.02 * normal(random);
  const longitude = MIDTOWN.longitude + 0.014 * normal(random);
  const heading = 2 * Math.PI * random();
  const reach = (0.7 * miles) / MILES_PER_DEGREE;
  // As in the real files, some trips have no position and some meters were left running.
  const hasPosition = random() > 0.015;
  const position = (degrees: number): string => (hasPosition ? degrees.toFixed(6) : '0');
  const end = start.getTime() + (random() < 0.002 ? 1400 : minutes) * 60_000;

  return [
    random() < 0.47 ? 1 : 2,
    timestamp(start.getTime()),
    timestamp(end),
    1 + Math.floor(6 * random() ** 4),
    miles.toFixed(2),
    position(longitude),
    position(latitude),
    isFlatFare ? 2 : 1,
    random() < 0.006 ? 'Y' : 'N',
    position(longitude + reach * Math.sin(heading)),
    position(latitude + reach * Math.cos(heading)),
    byCard ? 1 : 2,
    fare,
    extra,
    0.5,
    tip.toFixed(2),
    tolls,
    0.3,
    (beforeTip + tip).toFixed(2),
  ];
}

/** Most riders press a percentage button, fewer of them on dear or late rides. */
function tipOn(amount: number, isNight: boolean, random: Random): number {
  if (random() < 0.03) return 0;
  const pressesButton = random() < 0.8 - Math.min(0.35, amount / 120) - (isNight ? 0.15 : 0);
  if (pressesButton) return amount * (random() < 0.82 ? 0.2 : 0.25);
  return Math.max(1, Math.round(amount * (0.08 + 0.08 * random())));
}
