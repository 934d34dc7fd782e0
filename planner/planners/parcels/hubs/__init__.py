"""Hubs: choose where parcels are gathered onto one discounted service for each next city."""
