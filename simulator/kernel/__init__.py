"""The clock and its queue, random streams, messages and trace points."""
