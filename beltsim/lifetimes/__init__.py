"""`lifetime`: how long a network lives on its batteries, if it is updated again and again."""
