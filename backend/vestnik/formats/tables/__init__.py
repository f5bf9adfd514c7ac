"""Station lists, origins and arrivals as people keep them in CSV files and workbooks."""
