SELECT
  -- The files have no id, so a trip is known by who drove it, when and from where.
  md5(concat_ws('|', vendorid, tpep_pickup_datetime, tpep_dropoff_datetime,
                pickup_longitude, pickup_latitude)) AS trip_id,
  vendorid AS vendor,
  tpep_pickup_datetime AS pickup_at,
  date_diff('second', tpep_pickup_datetime, tpep_dropoff_datetime) / 60 AS duration_minutes,
  passenger_count,
  trip_distance,
  pickup_latitude,
  pickup_longitude,
  dropoff_latitude,
  dropoff_longitude,
  ratecodeid AS rate_code,
  payment_type = 1 AS paid_by_card,
  fare_amount,
  tolls_amount,
  tip_amount
FROM bronze.trips
