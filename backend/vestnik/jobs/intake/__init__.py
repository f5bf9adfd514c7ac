"""Taking records into a centre, from files or from feeds."""
