"""CSS 3.0 flat-file databases (Anderson and others, 1990), as Antelope and the IDC write them."""
