SELECT
  origin AS airport,
  -- The file is in UTC and the trips are on New York's clock. A row covers the hour that it starts,
  -- so nobody knew it until that hour was over.
  timezone('America/New_York', time_hour + INTERVAL 1 HOUR) AS known_at,
  temp AS temperature,
  humid AS humidity,
  wind_speed,
  precip AS precipitation,
  visib AS visibility
FROM bronze.weather
