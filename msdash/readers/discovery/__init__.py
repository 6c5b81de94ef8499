"""Finding the files among paths, folders and archives, and opening them."""
