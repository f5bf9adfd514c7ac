"""The FDSN web services, version 1: station, event, dataselect and availability.

A service declares each method's parameters as a model, and its parsing, its WADL and its usage page
all follow from that. The specifications are at https://www.fdsn.org/webservices/.
"""
