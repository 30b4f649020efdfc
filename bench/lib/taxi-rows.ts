/** A uniform number in [0, 1) for row `i`, the same in every run. `stream` tells draws apart. */
export const uniform = (stream: number): string =>
  `((hash(i * 1009 + ${stream}) >> 11)::DOUBLE / 9007199254740992)`;

/** A query for synthetic rows with the 19 columns of New York's 2016 yellow-taxi files. */
export function taxiRows(rows: number): string {
  return `
    WITH trips AS (
      SELECT i,
        TIMESTAMP '2016-01-01' + to_seconds(floor(${uniform(1)} * 31 * 86400)) AS pickup,
        round(0.3 - 2.6 * ln(1 - ${uniform(2)}), 2) AS miles,
        round(miles * (150 + 250 * ${uniform(3)}) + 90) AS seconds,
        round(2 * (2.5 + 2 * miles + seconds / 240)) / 2 AS fare,
        CASE WHEN ${uniform(4)} < 0.66 THEN 1 ELSE 2 END AS payment,
        CASE WHEN payment = 1 THEN round(fare * (0.08 + 0.22 * ${uniform(5)}), 2) ELSE 0 END AS tip,
        CASE WHEN miles > 8 AND ${uniform(6)} < 0.6 THEN 5.54 ELSE 0 END::DOUBLE AS tolls,
        CASE WHEN hour(pickup) NOT BETWEEN 6 AND 19 THEN 0.5 ELSE 0 END::DOUBLE AS extra
      FROM range(${rows}) AS numbers(i)
    )
    SELECT
      1 + i % 2 AS vendorid,
      pickup AS tpep_pickup_datetime,
      pickup + to_seconds(seconds) AS tpep_dropoff_datetime,
      (1 + floor(6 * ${uniform(7)} ** 4))::BIGINT AS passenger_count,
      miles AS trip_distance,
      (-74.02 + 0.1 * ${uniform(8)})::FLOAT::DOUBLE AS pickup_longitude,
      (40.70 + 0.1 * ${uniform(9)})::FLOAT::DOUBLE AS pickup_latitude,
      CASE WHEN miles > 15 THEN 2 ELSE 1 END::BIGINT AS ratecodeid,
      CASE WHEN ${uniform(10)} < 0.01 THEN 'Y' ELSE 'N' END AS store_and_fwd_flag,
      (-74.02 + 0.1 * ${uniform(11)})::FLOAT::DOUBLE AS dropoff_longitude,
      (40.70 + 0.1 * ${uniform(12)})::FLOAT::DOUBLE AS dropoff_latitude,
      payment::BIGINT AS payment_type,
      fare AS fare_amount,
      extra,
      0.5::DOUBLE AS mta_tax,
      tip AS tip_amount,
      tolls AS tolls_amount,
      0.3::DOUBLE AS improvement_surcharge,
      round(fare + extra + tip + tolls + 0.8, 2) AS total_amount
    FROM trips`;
}
