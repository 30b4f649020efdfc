"""Trains estimators and runs models for Medallion, in the interpreter that the user chose."""
