"""What all results are shown and saved with. It knows none of them."""
