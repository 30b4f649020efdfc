SELECT
  percent / 100 AS threshold,
  avg((probability > threshold)::INTEGER) FILTER (actual = 'Yes') AS recall,
  avg((actual = 'Yes')::INTEGER) FILTER (probability > threshold) AS precision
FROM gold.test_scores, generate_series(5, 50, 5) AS steps(percent)
GROUP BY threshold
ORDER BY threshold
