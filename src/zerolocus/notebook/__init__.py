"""How answers and long work look in a Jupyter notebook."""
