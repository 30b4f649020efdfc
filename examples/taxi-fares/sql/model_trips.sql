-- The fare, tip, tolls and taxes add up to the target, and the meter charges by time as well as by
-- distance. Any of them would give the answer away, so they stay in Silver.
SELECT
  medallion,
  hack_license,
  pickup_datetime,

  -- Keys of the feature tables.
  date_trunc('hour', pickup_datetime) AS pickup_hour,
  pickup_cell,
  dropoff_cell,
  if(pickup_latitude < 40.7 AND pickup_longitude > -73.9, 'JFK', 'LGA') AS airport,

  vendor_id,
  'rate ' || rate_code AS rate,
  passenger_count,
  pickup_latitude,
  pickup_longitude,
  dropoff_latitude,
  dropoff_longitude,

  -- Known only when the trip ends.
  trip_distance,
  payment_type,

  total_amount
FROM silver.trips
