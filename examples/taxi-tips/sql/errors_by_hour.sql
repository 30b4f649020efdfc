SELECT
  hour,
  period_of_day,
  count(*) AS trips,
  avg(actual) AS actual_tip,
  avg(prediction) AS predicted_tip,
  avg(abs(error)) AS mean_absolute_error,
  avg((abs(error) <= 1)::INTEGER) AS share_within_1_dollar
FROM gold.tip_scores
JOIN gold.trip_features USING (trip_id)
WHERE held_out
GROUP BY ALL
ORDER BY hour
