"""What is guessed in a text table or a sheet: its dialect, header and columns."""
