"""A trained model, its file, and its predictions for new samples."""
