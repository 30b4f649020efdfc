WITH located AS (
  SELECT * EXCLUDE (_file) REPLACE (
    -- A drop-off far from the city is a fault of the GPS, and would pull a zone out to sea.
    if(dropoff_latitude BETWEEN 40 AND 42, dropoff_latitude, NULL) AS dropoff_latitude,
    if(dropoff_longitude BETWEEN -75 AND -73, dropoff_longitude, NULL) AS dropoff_longitude
  )
  FROM bronze.trips
)
SELECT
  *,
  -- Two decimals make cells of about a kilometre.
  printf('%.2f, %.2f', pickup_latitude, pickup_longitude) AS pickup_cell,
  printf('%.2f, %.2f', dropoff_latitude, dropoff_longitude) AS dropoff_cell
FROM located
JOIN (SELECT * EXCLUDE (vendor_id, _file) FROM bronze.fares) USING (medallion, hack_license, pickup_datetime)
