"""Can K stations cover every node within a given radius? The question behind the exact methods."""
