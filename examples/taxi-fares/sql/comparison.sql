SELECT
  model_name AS model,
  count(*) AS trips,
  avg(abs(error)) AS mae,
  sqrt(avg(error ** 2)) AS rmse
FROM (
  FROM gold.before_boarding_scores
  UNION ALL BY NAME FROM gold.full_trip_scores
  UNION ALL BY NAME FROM gold.with_weather_scores
)
WHERE pickup_datetime >= '${cutoff}'
GROUP BY ALL
ORDER BY rmse
