"""All that surrounds the transfer: windows, waves, installs, confirmation and rollback."""
