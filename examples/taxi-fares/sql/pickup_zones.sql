SELECT pickup_cell, 'zone ' || pickup_zone AS pickup_zone
FROM silver.trips
GROUP BY pickup_cell, trips.pickup_zone
-- A cell on a border goes to the zone that has most of its trips.
QUALIFY row_number() OVER (PARTITION BY pickup_cell ORDER BY count(*) DESC, trips.pickup_zone) = 1
