SELECT DISTINCT
  date_trunc('hour', pickup_datetime) AS pickup_hour,
  hour(pickup_hour) AS hour,
  dayname(pickup_hour) AS weekday,
  isodow(pickup_hour) >= 6 AS is_weekend,
  hour < 6 OR hour >= 20 AS is_night,
  NOT is_weekend AND hour BETWEEN 16 AND 19 AS is_rush_hour
FROM silver.trips
