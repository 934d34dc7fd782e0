"""Which parcels the hubs gather: each order's options, prices on scarce room, and who gets that room."""
