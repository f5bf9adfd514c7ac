"""Weeks of noise with weather, earthquakes and faults. It shares no rule or limit with the diagnosis."""
