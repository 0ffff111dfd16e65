"""Text and foreign objects in, text out."""
