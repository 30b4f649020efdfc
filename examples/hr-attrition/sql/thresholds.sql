SELECT
  threshold,
  avg((probability > threshold)::INTEGER) FILTER (actual = 'Yes') AS recall,
  avg((actual = 'Yes')::INTEGER) FILTER (probability > threshold) AS precision
FROM gold.test_scores, (SELECT unnest(generate_series(5, 50, 5)) / 100 AS threshold)
GROUP BY threshold
ORDER BY threshold
