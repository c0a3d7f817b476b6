"""The arrays that everything works on, and the few walks and products over them."""
