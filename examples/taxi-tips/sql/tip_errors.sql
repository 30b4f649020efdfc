SELECT
  period_of_day,
  weekday,
  count(*) AS trips,
  avg(tip_amount) AS actual_tip,
  avg(prediction) AS predicted_tip,
  avg(abs(prediction - tip_amount)) AS mean_absolute_error,
  avg((abs(prediction - tip_amount) <= 1)::INTEGER) AS share_within_1_dollar
FROM gold.tip_scores
JOIN gold.trip_features USING (trip_id)
GROUP BY ALL
ORDER BY ALL
