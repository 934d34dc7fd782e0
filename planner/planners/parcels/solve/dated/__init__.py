"""Routing on a real timetable. Its kernels are compiled only once a network needs them."""
