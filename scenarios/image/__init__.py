"""The firmware image: its file formats, and the part of it that is sent."""
