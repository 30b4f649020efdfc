SELECT dropoff_cell, 'zone ' || dropoff_zone AS dropoff_zone
FROM silver.trips
WHERE dropoff_cell IS NOT NULL
GROUP BY dropoff_cell, trips.dropoff_zone
-- A cell on a border goes to the zone that has most of its trips.
QUALIFY row_number() OVER (PARTITION BY dropoff_cell ORDER BY count(*) DESC, trips.dropoff_zone) = 1
