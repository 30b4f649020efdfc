SELECT
  trips.* EXCLUDE (_file) REPLACE (
    -- A drop-off far from the city is a fault of the GPS, and would pull a zone out to sea.
    if(dropoff_latitude BETWEEN 40 AND 42, dropoff_latitude, NULL) AS dropoff_latitude,
    if(dropoff_longitude BETWEEN -75 AND -73, dropoff_longitude, NULL) AS dropoff_longitude
  ),
  payment_type,
  fare_amount,
  surcharge,
  mta_tax,
  tip_amount,
  tolls_amount,
  total_amount
FROM bronze.trips
JOIN bronze.fares USING (medallion, hack_license, pickup_datetime)
