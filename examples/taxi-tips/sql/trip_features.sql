SELECT
  trip_id,
  strftime(pickup_at, '%Y-%m') AS month,
  -- Never trained on: every later trip, and by its id, which is a hash, one in five of the others.
  month > '${training_month}' OR trip_id < '3333' AS held_out,

  hour(pickup_at) AS hour,
  dayname(pickup_at) AS weekday,
  CASE
    WHEN hour < 6 THEN 'night'
    WHEN hour < 12 THEN 'morning'
    WHEN hour < 18 THEN 'afternoon'
    ELSE 'evening'
  END AS period_of_day,
  isodow(pickup_at) >= 6 AS is_weekend,
  NOT is_weekend AND (hour BETWEEN 7 AND 9 OR hour BETWEEN 16 AND 19) AS is_rush_hour,

  -- Two decimals make cells of about a kilometre.
  printf('%.2f, %.2f', pickup_latitude, pickup_longitude) AS pickup_zone,
  printf('%.2f, %.2f', dropoff_latitude, dropoff_longitude) AS dropoff_zone,

  ln(1 + trip_distance) AS log_distance,
  ln(1 + duration_minutes) AS log_duration,
  log_distance / log_duration AS distance_duration_ratio,

  'vendor ' || vendor AS vendor,
  'rate ' || rate_code AS rate,
  passenger_count,
  fare_amount,
  tolls_amount,

  tip_amount,
  -- In cents, so that a tip of exactly 20% is not over it by a rounding error.
  5 * round(100 * tip_amount) > round(100 * fare_amount) AS generous_tip
FROM silver.trips
-- The meter does not record tips in cash.
WHERE paid_by_card
