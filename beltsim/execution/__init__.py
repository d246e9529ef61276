"""What studies and plans run on: a journal, and this process, local workers or Dask."""
