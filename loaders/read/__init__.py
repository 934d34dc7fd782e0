"""From paths and DataFrames to sheets of text."""
