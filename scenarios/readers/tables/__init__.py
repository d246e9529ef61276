"""What all readers of tables share: from a sheet's rows to a `Table`, and on to a `RawLayout`."""
