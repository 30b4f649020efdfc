-- Every hour until a year after the last trip, so that the served model finds those to come.
WITH span AS (
  SELECT min(pickup_hour) AS first_hour, max(pickup_hour) + INTERVAL 1 YEAR AS last_hour FROM gold.trips
)
SELECT
  pickup_hour,
  hour(pickup_hour) AS hour,
  dayname(pickup_hour) AS weekday,
  isodow(pickup_hour) >= 6 AS is_weekend,
  hour < 6 OR hour >= 20 AS is_night,
  NOT is_weekend AND hour BETWEEN 16 AND 19 AS is_rush_hour
FROM span, generate_series(first_hour, last_hour, INTERVAL 1 HOUR) AS hours(pickup_hour)
