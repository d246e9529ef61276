"""Medium access: when a node may send, and when it listens. Each MAC is a subclass of `Mac`."""
