WITH answers AS (
  SELECT 'The forest' AS answer, actual = 'Yes' AS leaves, prediction = 'Yes' AS flagged, probability
  FROM gold.test_scores
  UNION ALL
  SELECT 'Always No', actual = 'Yes', false, 0 FROM gold.test_scores
),
placed AS (
  SELECT
    *,
    -- AUC is the chance that a leaver is placed above a stayer. A tie counts half.
    count(*) FILTER (NOT leaves) OVER (PARTITION BY answer ORDER BY probability)
      - count(*) FILTER (NOT leaves) OVER (PARTITION BY answer, probability) / 2 AS stayers_below
  FROM answers
)
SELECT
  answer,
  avg((leaves = flagged)::INTEGER) AS accuracy,
  avg(stayers_below) FILTER (leaves) / count(*) FILTER (NOT leaves) AS auc,
  avg(flagged::INTEGER) FILTER (leaves) AS recall,
  coalesce(avg(leaves::INTEGER) FILTER (flagged), 0) AS precision
FROM placed
GROUP BY answer
ORDER BY answer DESC
