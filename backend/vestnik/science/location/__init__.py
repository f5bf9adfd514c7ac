"""From arrivals to origins: travel times, association and location."""
