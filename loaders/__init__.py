"""Files in, checked pandas tables out. Knows no database and no solver."""
