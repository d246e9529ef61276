"""From the [protocol] section to a protocol's class and its settings."""
