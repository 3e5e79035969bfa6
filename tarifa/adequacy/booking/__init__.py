"""Booking a best estimate and a risk margin."""
