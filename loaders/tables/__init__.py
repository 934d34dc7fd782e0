"""Whole tables: their parts joined, their ids resolved, and their times on one clock."""
