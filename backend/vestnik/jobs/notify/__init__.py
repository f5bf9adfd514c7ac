"""Telling people of alerts, by e-mail and webhook."""
