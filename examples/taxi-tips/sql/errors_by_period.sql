SELECT
  period_of_day,
  min(hour) AS first_hour,
  sum(trips)::BIGINT AS trips,
  wavg(actual_tip, trips) AS actual_tip,
  wavg(predicted_tip, trips) AS predicted_tip,
  wavg(mean_absolute_error, trips) AS mean_absolute_error,
  wavg(share_within_1_dollar, trips) AS share_within_1_dollar
FROM gold.errors_by_hour
GROUP BY period_of_day
ORDER BY first_hour
