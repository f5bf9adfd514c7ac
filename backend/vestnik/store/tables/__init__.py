"""The schema, a module for each subject. A change here needs a migration."""
